/**
 * The `.ingot.hints` section of an object, which is not loaded. It tells the prover where to look, and what to try to
 * show. Nothing in it is believed: with false hints a proof fails.
 */
import { z } from 'zod';

const word = z
  .int()
  .min(-(2 ** 31))
  .max(2 ** 32 - 1);
const count = z
  .int()
  .nonnegative()
  .max(2 ** 31 - 1);

/** From the first number to the second, and ending in so many known bits, which are those of the last. */
const range = z.tuple([word, z.int(), count.max(32), word]);
/** Twice the id of a node in the function's SSA, plus one for a high word. */
const wasmWord = count;
/** A constant, and wasm words with their factors. */
const sum = z.tuple([word, z.array(z.tuple([wasmWord, word]))]);
/** r0 to r15, then s0 to s31; or else a word of the frame, with -1 for the first below the stack pointer on entry. */
const place = z
  .int()
  .min(-(2 ** 28))
  .max(47);

const loop = z.object({
  /** The places that hold the same in every iteration. */
  kept: z.array(place),
  /** Phis that are only another name for something. */
  aliases: z.array(z.tuple([wasmWord, sum])),
  /** What each iteration adds to some phis, and to some places that hold no wasm value. */
  steps: z.array(z.tuple([wasmWord, sum])),
  walks: z.array(z.tuple([place, sum])),
  /** The number of repeats, times the first, never passes the second. */
  limits: z.array(z.tuple([count.min(1), sum])),
  ranges: z.array(z.tuple([wasmWord, range])),
});

/** A point in the code where paths meet. */
const cut = z.object({
  at: count,
  /** The wasm block whose start it stands for. Without one, it lies inside a block. */
  block: count.optional(),
  places: z.array(z.tuple([place, wasmWord])),
  loop: loop.optional(),
});

/** What a function asks of its callers and promises them. */
const contract = z.object({
  params: z.array(range),
  /** The range of each stack pointer on entry. */
  stacks: z.array(range),
  /** The globals that it never reads from RAM, where they may therefore be out of date. */
  ignores: z.array(z.string()),
  /** The globals and sizes that it may leave changed. By default, all but the stack pointers. */
  changes: z.array(z.string()).optional(),
});

export const hintsSchema = z.object({
  version: z.literal(1),
  /** By wasm index. */
  symbols: z.array(z.string()),
  /** Where each global and size lies in the state block, in bytes. */
  slots: z.array(z.tuple([z.string(), count])),
  /** The number of a function type is its position here. */
  types: z.array(z.string()),
  /** For each memory, the start and end of the addresses that have no RAM. */
  gaps: z.array(z.tuple([count, count])),
  /** Globals that every function restores, each with the power of two that it is always a multiple of. */
  stackPointers: z.array(z.tuple([z.string(), count.max(32)])),
  functions: z.array(
    z.object({ symbol: z.string(), checksStack: z.boolean(), contract: contract.optional(), cuts: z.array(cut) }),
  ),
});

export type Hints = z.infer<typeof hintsSchema>;
export type Cut = z.infer<typeof cut>;
export type LoopHints = z.infer<typeof loop>;
export type ContractHints = z.infer<typeof contract>;
export type RangeHint = z.infer<typeof range>;
export type SumHint = z.infer<typeof sum>;
