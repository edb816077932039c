/** The types of core modules and of what they import and export. */
import { quoted } from '@ingot/diagnostics';
import { type Entity, type ExternKind, type FunctionType, formatFunctionType } from '@ingot/wasm';

export interface CoreExtern {
  readonly kind: ExternKind;
  /** A function or tag is described by its signature. */
  readonly type: FunctionType | Exclude<Entity, { typeIndex: number }>;
}

export type CoreExterns = ReadonlyMap<string, CoreExtern>;

export interface ModuleType {
  /** By module, then by name. */
  readonly imports: ReadonlyMap<string, CoreExterns>;
  readonly exports: CoreExterns;
}

function describe({ kind, type }: CoreExtern): string {
  if ('params' in type) return `${kind} ${formatFunctionType(type)}`;
  if ('mutable' in type) return `${type.mutable ? 'mutable' : 'immutable'} ${type.type} global`;
  return 'element' in type ? `table of ${type.element}` : `memory of ${type.pageSize}-byte pages`;
}

/** Why `actual` cannot stand for `wanted`, if it cannot. */
export function coreMismatch(actual: CoreExtern, wanted: CoreExtern): string | undefined {
  if (describe(actual) !== describe(wanted)) return `expected ${describe(wanted)}, found ${describe(actual)}`;
  if (!('min' in actual.type && 'min' in wanted.type)) return undefined;
  const [have, want] = [actual.type, wanted.type].map(({ min, max = Number.POSITIVE_INFINITY }) => ({ min, max }));
  if (have.min >= want.min && have.max <= want.max) return undefined;
  return `expected a ${wanted.kind} with limits within ${want.min} to ${want.max}, found ${have.min} to ${have.max}`;
}

function exportsMismatch(actual: CoreExterns | undefined, wanted: CoreExterns, prefix: string): string | undefined {
  for (const [name, want] of wanted) {
    const have = actual?.get(name);
    const problem = have ? coreMismatch(have, want) : 'it is missing';
    if (problem) return `${quoted(prefix + name)}: ${problem}`;
  }
  return undefined;
}

export function importsMismatch(given: ModuleType['imports'], { imports }: ModuleType): string | undefined {
  for (const [module, wanted] of imports) {
    const problem = exportsMismatch(given.get(module), wanted, `${module}.`);
    if (problem) return `import ${problem}`;
  }
  return undefined;
}

export function moduleMismatch(actual: ModuleType, wanted: ModuleType): string | undefined {
  return importsMismatch(wanted.imports, actual) ?? exportsMismatch(actual.exports, wanted.exports, '');
}
