/** Component types with every index resolved. Equal resource types are the same object. */

export type PrimitiveKind =
  'bool' | 's8' | 'u8' | 's16' | 'u16' | 's32' | 'u32' | 's64' | 'u64' | 'f32' | 'f64' | 'char' | 'string';

export interface Labelled<T> {
  readonly label: string;
  readonly type: T;
}

/** The shape of a value type, over whatever stands for a nested type `T` and for a resource `R`. */
export type ValueShape<T, R> =
  | { readonly kind: PrimitiveKind }
  | { readonly kind: 'list' | 'option'; readonly element: T }
  | { readonly kind: 'fixed-list'; readonly element: T; readonly length: number }
  | { readonly kind: 'map'; readonly key: T; readonly value: T }
  | { readonly kind: 'record'; readonly fields: readonly Labelled<T>[] }
  | { readonly kind: 'tuple'; readonly elements: readonly T[] }
  | { readonly kind: 'variant'; readonly cases: readonly { readonly label: string; readonly type?: T }[] }
  | { readonly kind: 'enum' | 'flags'; readonly labels: readonly string[] }
  | { readonly kind: 'result'; readonly ok?: T; readonly error?: T }
  | { readonly kind: 'own' | 'borrow'; readonly resource: R };

export interface FunctionShape<T> {
  readonly kind: 'func';
  readonly params: readonly Labelled<T>[];
  readonly result?: T;
}

export interface ResourceType {
  readonly kind: 'resource';
  readonly name: string;
}

/** An interface, because a type alias cannot refer to itself through another alias. */
export interface ValType {
  readonly shape: ValueShape<ValType, ResourceType>;
}

export type FuncType = FunctionShape<ValType>;

export type StringEncoding = 'utf8' | 'utf16' | 'latin1+utf16';

export function mapShape<A, R, B, S>(
  shape: ValueShape<A, R>,
  type: (of: A) => B,
  resource: (of: R) => S,
): ValueShape<B, S> {
  const optional = (of: A | undefined): B | undefined => (of === undefined ? undefined : type(of));
  switch (shape.kind) {
    case 'list':
    case 'option':
    case 'fixed-list':
      return { ...shape, element: type(shape.element) };
    case 'map':
      return { kind: 'map', key: type(shape.key), value: type(shape.value) };
    case 'record':
      return { kind: 'record', fields: shape.fields.map((field) => ({ ...field, type: type(field.type) })) };
    case 'tuple':
      return { kind: 'tuple', elements: shape.elements.map((element) => type(element)) };
    case 'variant':
      return { kind: 'variant', cases: shape.cases.map((each) => ({ ...each, type: optional(each.type) })) };
    case 'result':
      return { kind: 'result', ok: optional(shape.ok), error: optional(shape.error) };
    case 'own':
    case 'borrow':
      return { kind: shape.kind, resource: resource(shape.resource) };
    default:
      return shape;
  }
}

export function mapFunction<A, B>({ params, result }: FunctionShape<A>, type: (of: A) => B): FunctionShape<B> {
  return {
    kind: 'func',
    params: params.map((param) => ({ label: param.label, type: type(param.type) })),
    result: result === undefined ? undefined : type(result),
  };
}
