/** The intermediate form uses the wasm operator table as it is, and adds these rows. */
import { Effect, operators, type ScalarOperatorName, type Semantics } from '@ingot/wasm';

const pure: Semantics = { effects: Effect.none };
const exit: Semantics = { effects: Effect.control };
const anything = Effect.traps | Effect.reads | Effect.writes | Effect.calls;

const structural = {
  /** Parameter number `index`. */
  param: pure,
  /** One operand for each predecessor of its block, in order. */
  phi: pure,
  /** Result number `index` of a node with several. */
  project: pure,
  jump: exit,
  /** To the first successor if the operand is not zero, else to the second. */
  branch: exit,
  /** To successor number `cases[operand]`, with the last case as the default. */
  switch: exit,
} satisfies Record<string, Semantics>;

/** What the back ends make of memories, tables, globals and calls. Addresses here are the device's own. */
const native = {
  /** The address `symbol + offset`: a constant that the linker supplies. */
  symbol: pure,
  /** `bytes` at `operand + offset`, extended as `signed` says. Accesses in different regions never overlap. */
  load: { effects: Effect.reads },
  store: { effects: Effect.writes },
  /** Traps unless `operand + offset`, without wrapping, is at most the size of memory `index`. */
  check_bounds: { effects: Effect.traps },
  trap_if: { effects: Effect.traps },
  trap: exit,
  /** Calls the first operand with the rest. */
  native_call: { effects: anything },
  native_tail_call: { effects: anything | Effect.control },
  /** Division whose traps have been checked for already. It must not move above those checks. */
  quotient_s: pure,
  quotient_u: pure,
  /** An operation that the target itself supplies, named by `symbol`. */
  intrinsic: { effects: anything },
} satisfies Record<string, Semantics>;

/** 64-bit arithmetic for 32-bit targets. A wide operand is two words and a wide result is a tuple, low word first. */
const paired = {
  'pair.add': pure,
  'pair.sub': pure,
  /** The full product of two words. */
  'pair.mul_u': { ...pure, commutes: true },
  'pair.mul_s': { ...pure, commutes: true },
  'pair.lt_u': pure,
  'pair.lt_s': pure,
  /** Shifts by the low byte of the count, so that a count of 32 or more gives zero. */
  'pair.shl': pure,
  'pair.shr_u': pure,
  'pair.from_f64': pure,
  'pair.to_f64': pure,
} satisfies Record<string, Semantics>;

export type Opcode = ScalarOperatorName | keyof typeof structural | keyof typeof native | keyof typeof paired;

export const opcodes = { ...operators, ...structural, ...native, ...paired } as Readonly<Record<Opcode, Semantics>>;
