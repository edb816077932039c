/**
 * The types of what components import and export.
 *
 * An import or export of a type makes a copy of it, so the identity of a type object says by which name it is known.
 * Equality ignores that: it is structural, down to the originals of resources.
 */
import type { ModuleType } from './core-types.js';
import { type FuncType, partsOf, type ResourceType, type ValType } from './types.js';

export type Externs = ReadonlyMap<string, Extern>;

export interface InstanceType {
  readonly kind: 'instance';
  readonly exports: Externs;
  /** The resources that are new in each instance of this type. The type of a particular instance has none. */
  readonly defined: readonly ResourceType[];
}

export interface ComponentType extends Omit<InstanceType, 'kind'> {
  readonly kind: 'component';
  readonly imports: Externs;
  /** The resources that whoever instantiates it chooses. */
  readonly imported: readonly ResourceType[];
}

export type DefinedType = ValType | FuncType | ResourceType | InstanceType | ComponentType;

export type Extern =
  | { readonly sort: 'core module'; readonly type: ModuleType }
  | { readonly sort: 'func'; readonly type: FuncType }
  | { readonly sort: 'type'; readonly type: DefinedType }
  | { readonly sort: 'instance'; readonly type: InstanceType }
  | { readonly sort: 'component'; readonly type: ComponentType };

export type TypeKind = 'value' | Exclude<DefinedType, ValType>['kind'];
export type TypeOfKind<K extends TypeKind> = K extends 'value' ? ValType : Extract<DefinedType, { kind: K }>;

export const kindOf = (type: DefinedType): TypeKind => ('shape' in type ? 'value' : type.kind);

export function isKind<K extends TypeKind>(type: DefinedType, kind: K): type is TypeOfKind<K> {
  return kindOf(type) === kind;
}

/** The types that a type is directly made of. */
export function childrenOf(type: DefinedType): DefinedType[] {
  if ('shape' in type || type.kind === 'func') return partsOf(type);
  if (type.kind === 'resource') return [];
  const externs = [...(type.kind === 'component' ? type.imports.values() : []), ...type.exports.values()];
  return externs.flatMap((extern) => (extern.sort === 'core module' ? [] : [extern.type]));
}

/** The resources that a type introduces itself. */
export function boundBy(type: DefinedType): readonly ResourceType[] {
  if (isKind(type, 'component')) return [...type.imported, ...type.defined];
  return isKind(type, 'instance') ? type.defined : [];
}
