/** Tries, in the few ways worth trying, to prove two functions of one module equivalent with no hints. */
import { buildFunction, type Func, opaqueFeature } from '@ingot/ir';
import type { Solver } from '@ingot/smt';
import type { Module } from '@ingot/wasm';
import { type Comparison, proveEquivalent, type Verdict } from '../equivalence.js';
import type { Program } from '../facts.js';
import { alignedHints } from '../hints.js';
import { namedBy, type Pair } from './correspondence.js';

/** In bytes of code: what may be unfolded into one side of a proof, and how deep. */
export const unfolding = { bytes: 3000, depth: 4 };

export type Failure = Verdict & { proved: false };

/** A proof gives the functions whose code it went through. */
export type PairVerdict = Failure | { readonly proved: true; readonly opened: ReadonlySet<number> };

export const failure = (reason: string): Failure => ({ proved: false, reason, leads: () => [] });

function obstacleIn(module: Module, func: number): string | undefined {
  return module.functions[func].body ? opaqueFeature(module, func) : 'an import';
}

export function provePair(program: Program, pair: Pair, solver: Solver | undefined): PairVerdict {
  const { module, equivalents } = program;
  const obstacle = pair.map((func) => obstacleIn(module, func)).find(Boolean);
  if (obstacle) return failure(`the code differs, and ${obstacle} cannot be compared`);

  const attempt = (leader: Func, follower: Func, wanted: (callee: number) => boolean): PairVerdict => {
    const room = { leader: unfolding.bytes, follower: unfolding.bytes };
    const opened = new Set(pair);
    const unfold: Comparison['unfold'] = ({ imm: { index } }, side, depth) => {
      const size = module.functions[index].body?.code.length ?? Infinity;
      const fits = depth < unfolding.depth && size <= room[side];
      if (!wanted(index) || pair.includes(index) || !fits || obstacleIn(module, index)) return undefined;
      room[side] -= size;
      opened.add(index);
      return { nodes: 0, blocks: 0 };
    };
    const verdict = proveEquivalent({ program, leader, follower, unfold }, solver);
    return verdict.proved ? { proved: true, opened } : verdict;
  };

  const [ours, theirs] = pair.map((func) => buildFunction(module, func));
  const hints = alignedHints(theirs, ours);
  if (hints && proveEquivalent({ program, leader: theirs, follower: ours, hints }, solver).proved)
    return { proved: true, opened: new Set(pair) };
  const isUnpaired = (callee: number): boolean => !equivalents?.has(callee);
  const first = attempt(theirs, ours, isUnpaired);
  if (first.proved) return first;
  // Only the follower may have a loop to spare.
  const hasLoops = theirs.blocks.some((block) => block.isLoopHeader);
  const swapped = hasLoops ? attempt(ours, theirs, isUnpaired) : first;
  if (swapped.proved) return swapped;
  const callees = pair.flatMap((func) => namedBy(module, func, 'function'));
  const unfolded = callees.some((callee) => module.functions[callee].body && !isUnpaired(callee))
    ? attempt(theirs, ours, () => true)
    : first;
  return unfolded.proved ? unfolded : first;
}
