/** The flat result of evaluating instantiation: core instances, and the edges between them and the host. */
import type { FuncType, ResourceType, StringEncoding } from '@ingot/component';
import type { ExternKind, ImportName } from '@ingot/wasm';

/** A core function, table, memory, global or tag, by its index in the core linker. */
export interface CoreItem {
  readonly kind: ExternKind;
  readonly index: number;
}

export interface ComponentInstance {
  readonly name: string;
  readonly parent?: ComponentInstance;
}

export interface Options {
  readonly instance: ComponentInstance;
  readonly encoding: StringEncoding;
  readonly memory?: CoreItem;
  readonly realloc?: CoreItem;
  readonly postReturn?: CoreItem;
}

export interface HostFunction {
  readonly origin: 'host';
  readonly type: FuncType;
  readonly name: ImportName;
}

export interface LiftedFunction {
  readonly origin: 'lift';
  readonly type: FuncType;
  readonly core: CoreItem;
  readonly options: Options;
}

export type ComponentFunction = HostFunction | LiftedFunction;

export type Resource = ResourceType &
  (
    | { readonly origin: 'host'; readonly module: string }
    | { readonly origin: 'guest'; readonly instance: ComponentInstance; readonly destructor?: CoreItem }
  );

/** A core function that a canonical definition promised, and that is still to be written. */
export type Edge = { readonly core: CoreItem } & (
  | { readonly kind: 'lower'; readonly callee: ComponentFunction; readonly options: Options }
  | {
      readonly kind: 'resource.new' | 'resource.drop' | 'resource.rep';
      readonly resource: Resource;
      readonly instance: ComponentInstance;
    }
);

export interface Plan {
  readonly edges: readonly Edge[];
  /** By core export name. */
  readonly exports: ReadonlyMap<string, ComponentFunction>;
}
