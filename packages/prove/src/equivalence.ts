/**
 * Proves that two functions are equivalent: the same results, traps and calls, the same state at each of
 * them, and the same termination.
 *
 * The leader runs first, then the follower. Their loops are paired, and a pair shares the variables that stand for an
 * arbitrary iteration. With loops cut open both functions are acyclic, and the proof asks three things of them:
 *   1. paired loops are entered on the same paths, with the same state, and with the invariants true;
 *   2. their back edges are taken on the same paths, with the same state, and with the invariants true again;
 *   3. wherever the follower ends, the leader ends too, in the same way and with the same state and results.
 * Entering a loop leaves a mark on the path, so equal paths have entered the same loops, and pairs nest alike. A run
 * of either function takes exactly one back edge or exit, so by induction on the number of back edges taken, the two
 * run in step for as long as either runs.
 *
 * Hints say which of the leader's nodes has the value of one of the follower's. The two are proved equal there and then,
 * and the leader's term is used from there on. Differences therefore never spread, and each query is small. A false
 * hint costs a query and proves nothing.
 */
import { buildFunction, cloneFunction, type Func, type IdShift, type Node } from '@ingot/ir';
import { type Solver, Terms } from '@ingot/smt';
import { formatFunctionType } from '@ingot/wasm';
import { Attempt } from './attempt.js';
import type { Program } from './facts.js';
import { guessBySteps, guessByType, guessFromHints, type Hints } from './hints.js';
import { Invariants, type PhiClass } from './invariants.js';
import { type Effort, Oracle } from './oracle.js';
import { Paths } from './paths.js';
import { Semantics } from './semantics.js';

export type Verdict =
  /** With no obligations, it closed by identity. */
  | { readonly proved: true; readonly obligations: readonly string[] }
  /** `leads` gives arguments on which the two may differ. */
  | { readonly proved: false; readonly reason: string; leads(): bigint[][] };

export interface Comparison {
  readonly program: Program;
  readonly leader: Func;
  readonly follower: Func;
  readonly hints?: Hints;
  /** Picks the direct calls to look into. Any choice is sound; the shift gives the callee's nodes ids that hints can name. */
  unfold?(call: Node, side: 'leader' | 'follower', depth: number): IdShift | undefined;
}

const efforts = {
  hinted: { budget: 400_000, failures: 2, terms: 200 },
  unhinted: { budget: 1_500_000, failures: 24, terms: 1000 },
  unhintedAndLarge: { budget: 400_000, failures: 4, terms: 200 },
} satisfies Record<string, Effort>;
const largeFunction = 200;
const mostRounds = 60;

/** Without a solver, only what closes by identity is proved. */
export function proveEquivalent(comparison: Comparison, solver: Solver | undefined): Verdict {
  const { leader, follower, hints } = comparison;
  if (formatFunctionType(leader.type) !== formatFunctionType(follower.type))
    return { proved: false, reason: 'the types differ', leads: () => [] };
  const unfolded = unfoldCalls(comparison);
  if (hints) return search(comparison, unfolded, guessFromHints(hints, [follower, ...unfolded.values()]), solver);
  const byIdentity = search(comparison, unfolded, guessByType, undefined);
  if (byIdentity.proved || !solver) return byIdentity;
  const byEquality = search(comparison, unfolded, guessByType, solver);
  const phis = [leader, follower, ...unfolded.values()].flatMap(({ blocks }) => blocks.flatMap((block) => block.phis));
  if (byEquality.proved || phis.every((phi) => guessBySteps(phi).step === 0n)) return byEquality;
  return search(comparison, unfolded, guessBySteps, solver);
}

function unfoldCalls(comparison: Comparison): Map<Node, Func> {
  const unfolded = new Map<Node, Func>();
  const visit = (func: Func, side: 'leader' | 'follower', depth: number): void => {
    for (const node of func.blocks.flatMap(({ nodes, exit }) => [...nodes, exit])) {
      const shift =
        node.op === 'call' || node.op === 'return_call' ? comparison.unfold?.(node, side, depth) : undefined;
      if (!shift) continue;
      const callee = cloneFunction(buildFunction(comparison.program.module, node.imm.index), shift);
      unfolded.set(node, callee);
      visit(callee, side, depth + 1);
    }
  };
  if (comparison.unfold) for (const side of ['leader', 'follower'] as const) visit(comparison[side], side, 0);
  return unfolded;
}

function search(
  comparison: Comparison,
  unfolded: ReadonlyMap<Node, Func>,
  guess: (phi: Node) => PhiClass,
  solver: Solver | undefined,
): Verdict {
  const { program, leader, follower, hints } = comparison;
  const terms = new Terms();
  const paths = new Paths(terms);
  const semantics = new Semantics(terms, program, [leader, follower, ...unfolded.values()]);
  const nodeCount = [leader, ...unfolded.values()].reduce((total, func) => total + func.nodeCount, 0);
  const effort = efforts[hints ? 'hinted' : nodeCount > largeFunction ? 'unhintedAndLarge' : 'unhinted'];
  const oracle = new Oracle(terms, paths, solver, effort);
  const leads = (): bigint[][] => oracle.leads(leader.params.map((param) => semantics.floating(param)));
  const invariants = new Invariants(guess);
  for (let round = 0; round < mostRounds; round++) {
    invariants.startRound();
    oracle.obligations.clear();
    const reason = new Attempt({ terms, paths, semantics, unfolded }, oracle, invariants, hints).run(leader, follower);
    if (invariants.weakened) continue;
    return reason ? { proved: false, reason, leads } : { proved: true, obligations: [...oracle.obligations] };
  }
  return { proved: false, reason: 'no loop invariant was found', leads };
}
