/** The names that an object gives to the parts of an instance, and those by which it reaches the runtime. */
import { type TrapKind, trapKinds } from '@ingot/wasm';

export const names = {
  state: 'state',
  init: 'ingot_init',
  stackLimit: 'ingot_stack_limit',
  memory: (index: number): string => `memory${index}`,
  table: (index: number): string => `table${index}`,
  global: (index: number): string => `global${index}`,
  size: (region: string): string => `${region}.size`,
  /** How much RAM the linker has left after a region. */
  spare: (region: string): string => `ingot_${region}_spare`,
  segment: (space: 'data' | 'element', index: number): string => `${space}${index}`,
  length: (segment: string): string => `${segment}.length`,
  /** A function reference is the address of its record: the number of its type, then the address of its code. */
  record: (symbol: string): string => `${symbol}.ref`,
  /** The code addresses for calls of one type through a constant table, with a trap's wherever the call must trap. */
  typedTable: (table: number, type: number): string => `table${table}_type${type}`,
  descriptor: (memory: number | undefined, realloc: number | undefined): string =>
    `ingot_caller_${memory ?? 'none'}_${realloc ?? 'none'}`,
  /** Where a value waits that is not passed in the usual way. */
  overflow: (position: number, words: number): string => `overflow${position}.${32 * words}`,
  results: (bytes: number): string => `results.${bytes}`,
  trap: (kind: TrapKind): string => `ingot_trap_${kind.replaceAll('-', '_')}`,
};

export const trapsBySymbol: ReadonlyMap<string, TrapKind> = new Map(trapKinds.map((kind) => [names.trap(kind), kind]));

/** The global or size that an instruction changes, if any. */
export function cellWrittenBy(op: string, index: number): string | undefined {
  if (op === 'global.set') return names.global(index);
  if (op.endsWith('.grow')) return names.size(op === 'memory.grow' ? names.memory(index) : names.table(index));
  return op.endsWith('.drop') ? names.length(names.segment(op === 'data.drop' ? 'data' : 'element', index)) : undefined;
}
