/** A component as it is written: a list of definitions that refer to earlier ones by index. */
import type { Entity, ExternKind, FunctionType, ImportName, Module, ValueType } from '@ingot/wasm';
import type { FunctionShape, PrimitiveKind, StringEncoding, ValueShape } from './types.js';

export type Sort = `core ${ExternKind | 'type' | 'module' | 'instance'}` | 'func' | 'type' | 'component' | 'instance';

export interface SortIndex {
  readonly sort: Sort;
  readonly index: number;
}

export interface NamedIndex extends SortIndex {
  readonly name: string;
}

export type TypeReference = PrimitiveKind | number;

export type TypeDefinition =
  | ValueShape<TypeReference, number>
  | FunctionShape<TypeReference>
  | { readonly kind: 'resource'; readonly representation: ValueType; readonly destructor?: number }
  | { readonly kind: 'component' | 'instance'; readonly declarations: readonly Declaration[] };

export type ModuleDeclaration =
  | { readonly kind: 'import'; readonly name: ImportName; readonly extern: ExternKind; readonly entity: Entity }
  | { readonly kind: 'export'; readonly name: string; readonly extern: ExternKind; readonly entity: Entity }
  | { readonly kind: 'type'; readonly type: FunctionType }
  | { readonly kind: 'outer-alias'; readonly count: number; readonly index: number };

export type CoreTypeDefinition =
  | { readonly kind: 'function'; readonly type: FunctionType }
  | { readonly kind: 'module'; readonly declarations: readonly ModuleDeclaration[] };

/** The type of an import or export. A type with no index is a fresh resource. */
export interface ExternType {
  readonly sort: Sort;
  readonly index?: number;
}

export interface ExternName {
  readonly name: string;
  readonly attributes: readonly {
    readonly kind: 'implements' | 'version-suffix' | 'external-id';
    readonly value: string;
  }[];
}

export interface CanonicalOptions {
  readonly encoding?: StringEncoding;
  readonly memory?: number;
  readonly realloc?: number;
  readonly postReturn?: number;
}

/** What may stand both in a component and in the type of a component or instance. */
export type SharedDefinition =
  | { readonly kind: 'core-type'; readonly type: CoreTypeDefinition }
  | { readonly kind: 'type'; readonly type: TypeDefinition }
  | {
      readonly kind: 'export-alias' | 'core-export-alias';
      readonly sort: Sort;
      readonly instance: number;
      readonly name: string;
    }
  | { readonly kind: 'outer-alias'; readonly sort: Sort; readonly count: number; readonly index: number }
  | ({ readonly kind: 'import'; readonly type: ExternType } & ExternName);

export type Declaration =
  SharedDefinition | ({ readonly kind: 'export-declaration'; readonly type: ExternType } & ExternName);

export type Definition =
  | SharedDefinition
  | { readonly kind: 'core-module'; readonly module: Module }
  | { readonly kind: 'core-instantiate'; readonly module: number; readonly args: readonly NamedIndex[] }
  | { readonly kind: 'core-exports'; readonly exports: readonly NamedIndex[] }
  | { readonly kind: 'component'; readonly component: Component }
  | { readonly kind: 'instantiate'; readonly component: number; readonly args: readonly NamedIndex[] }
  | { readonly kind: 'exports'; readonly exports: readonly (SortIndex & ExternName)[] }
  | { readonly kind: 'lift'; readonly func: number; readonly options: CanonicalOptions; readonly type: number }
  | { readonly kind: 'lower'; readonly func: number; readonly options: CanonicalOptions }
  | { readonly kind: 'resource.new' | 'resource.drop' | 'resource.rep'; readonly type: number }
  | ({ readonly kind: 'export'; readonly ascribed?: ExternType } & SortIndex & ExternName);

export interface Component {
  /** What its name section calls it. */
  readonly name?: string;
  readonly definitions: readonly Definition[];
  /** The names of its custom sections. */
  readonly customs: readonly string[];
}
