/**
 * Proves two modules equivalent, with no hints.
 *
 * Functions are paired from the exports inwards. Each pair is proved on the assumption that calls to paired functions are
 * the same event. Calls are matched one for one, so the assumption holds by induction, for recursion too. A pair that
 * fails is no longer assumed, and the proofs that leaned on it are made again with those callees unfolded.
 */
import { buildFunction, type IdShift, opaqueFeature } from '@ingot/ir';
import type { Solver } from '@ingot/smt';
import { functionName, type Module } from '@ingot/wasm';
import { proveEquivalent, type Verdict } from '../equivalence.js';
import { type Facts, factsOf } from '../facts.js';
import { type Counterexample, Refuter } from '../refute/search.js';
import { combine } from './combine.js';
import { bodySkeleton, Correspondence, type Pair, pairKey } from './correspondence.js';
import { pairByDeclaration, pairByUse } from './pairing.js';

export type FunctionVerdict = { readonly name: string } & (
  | { readonly verdict: 'proved' }
  | { readonly verdict: 'refuted'; readonly counterexample: Counterexample }
  | { readonly verdict: 'unknown'; readonly reason: string }
);

export interface ModuleVerdict {
  /** `refuted` only for a difference that a host can see. A private function may differ in modules that do not. */
  readonly verdict: FunctionVerdict['verdict'];
  /** What does not match outside the functions. */
  readonly mismatches: readonly string[];
  readonly functions: readonly FunctionVerdict[];
}

/** In bytes of code: what may be unfolded into one side of a proof, and how deep. */
const unfolding = { bytes: 3000, depth: 4 };

export function proveModules(first: Module, second: Module, solver: Solver): ModuleVerdict {
  return new ModuleProof(first, second, solver).run();
}

type Failure = Verdict & { proved: false };

class ModuleProof {
  private readonly correspondence: Correspondence;
  private readonly solver: Solver;
  private readonly mismatches: string[];
  private readonly inLockstep = new Set<string>();
  private readonly failures = new Map<string, Failure>();
  /** For each pair that is proved so far, the pairs that its proof assumes. */
  private readonly assumptions = new Map<string, string[]>();
  private readonly counterexamples = new Map<string, Counterexample>();
  private readonly refuter: Refuter;
  private combined: { module: Module; facts: Facts } | undefined;

  constructor(first: Module, second: Module, solver: Solver) {
    const correspondence = new Correspondence(first, second);
    this.correspondence = correspondence;
    this.solver = solver;
    this.mismatches = correspondence.relateInterfaces();
    let isGuessing = false;
    for (const [key, pair] of correspondence.functions) {
      if (correspondence.inLockstep(pair)) {
        this.inLockstep.add(key);
        continue;
      }
      if (!isGuessing) pairByDeclaration(correspondence);
      isGuessing = true;
      pairByUse(correspondence, pair);
    }
    this.refuter = new Refuter(correspondence);
  }

  run(): ModuleVerdict {
    const { functions, exposed, first, second } = this.correspondence;
    for (let settled = false; !settled; ) {
      settled = true;
      for (const [key, pair] of [...functions].reverse()) {
        const assumed = this.assumptions.get(key);
        if (this.failures.has(key) || assumed?.every((other) => !this.failures.has(other))) continue;
        settled = false;
        this.attempt(key, pair);
      }
    }

    const shown = new Set(exposed);
    for (const key of shown) for (const other of this.assumptions.get(key) ?? []) shown.add(other);
    const verdicts = [...functions].filter(
      ([key, [a, b]]) => shown.has(key) && (first.functions[a].body || second.functions[b].body || exposed.has(key)),
    );
    const results = verdicts.map(([key, pair]) => this.verdictOf(key, pair));
    const isSeen =
      this.refuter.interfacesDiffer() ||
      verdicts.some(([key, [a]]) => this.counterexamples.has(key) && this.refuter.isEntry(a));
    const isProved = this.mismatches.length === 0 && results.every(({ verdict }) => verdict === 'proved');
    return {
      verdict: isProved ? 'proved' : isSeen ? 'refuted' : 'unknown',
      mismatches: this.mismatches,
      functions: results,
    };
  }

  private verdictOf(key: string, [a]: Pair): FunctionVerdict {
    const { first } = this.correspondence;
    const name =
      first.exports.find(({ kind, index }) => kind === 'function' && index === a)?.name ?? functionName(first, a);
    const [failure, counterexample] = [this.failures.get(key), this.counterexamples.get(key)];
    if (counterexample) return { name, verdict: 'refuted', counterexample };
    return failure ? { name, verdict: 'unknown', reason: failure.reason } : { name, verdict: 'proved' };
  }

  private attempt(key: string, pair: Pair): void {
    const { first, second } = this.correspondence;
    const isRetry = this.assumptions.has(key);
    if (this.inLockstep.has(key) && !isRetry) {
      this.assumptions.set(key, this.lockstepAssumptions(pair));
      return;
    }
    const blocker = this.assumptions.get(key)?.find((other) => this.failures.has(other));
    const size = Math.max(
      first.functions[pair[0]].body?.code.length ?? 0,
      second.functions[pair[1]].body?.code.length ?? 0,
    );
    // Running both is cheap, and Z3 is slow to give up on what is false.
    let counterexample = isRetry && !this.refuter.isEntry(pair[0]) ? undefined : this.refuter.search(pair);
    let failure = counterexample || (blocker && size > unfolding.bytes) ? undefined : this.prove(key, pair, !blocker);
    if (failure === 'proved') return;
    counterexample ??= failure && this.refuter.search(pair, failure.leads());
    if (counterexample) this.counterexamples.set(key, counterexample);
    if (blocker || !failure) {
      const [callee] = this.correspondence.functions.get(blocker ?? key) as Pair;
      failure = {
        proved: false,
        reason: `it may call ${functionName(first, callee)}, which is not proved`,
        leads: () => [],
      };
    }
    this.failures.set(key, failure);
  }

  /** An indirect call may reach whatever a table may hold. */
  private indirectAssumptions(module: Module, func: number): string[] {
    const { body } = module.functions[func];
    const usesTable = body && bodySkeleton(body).references.some(([space]) => space === 'table');
    return usesTable ? [...this.correspondence.exposed] : [];
  }

  private lockstepAssumptions([a, b]: Pair): string[] {
    const { first, second } = this.correspondence;
    const [ours, theirs] = [first.functions[a].body, second.functions[b].body].map((body) =>
      body ? bodySkeleton(body).references : [],
    );
    const called = ours.flatMap(([space, index], i) => (space === 'function' ? [pairKey([index, theirs[i][1]])] : []));
    return [...new Set([...called, ...this.indirectAssumptions(first, a)])];
  }

  /** For each function of the combined module that is in an assumed pair, one that stands for all those linked with it. */
  private equivalents(): Map<number, number> {
    const { functions, first } = this.correspondence;
    const parents = new Map<number, number>();
    const find = (index: number): number => {
      let root = index;
      while ((parents.get(root) ?? root) !== root) root = parents.get(root) as number;
      return root;
    };
    for (const [key, [a, b]] of functions) {
      if (this.failures.has(key)) continue;
      const root = find(a);
      parents.set(root, root).set(find(first.functions.length + b), root);
    }
    return new Map([...parents.keys()].map((index) => [index, find(index)]));
  }

  private prove(key: string, pair: Pair, mayAskZ3: boolean): Failure | 'proved' {
    const { correspondence } = this;
    if (!this.combined) {
      const module = combine(correspondence);
      this.combined = { module, facts: factsOf(module) };
    }
    const { module, facts } = this.combined;
    const roots = [pair[0], correspondence.first.functions.length + pair[1]];
    const obstacle = (index: number): string | undefined =>
      module.functions[index].body ? opaqueFeature(module, index) : 'an import';
    const feature = roots.map(obstacle).find(Boolean);
    if (feature)
      return { proved: false, reason: `the code differs, and ${feature} cannot be compared`, leads: () => [] };

    const equivalents = this.equivalents();
    const program = { module, facts, equivalents };
    const [ours, theirs] = roots.map((index) => buildFunction(module, index));
    let failure: Failure | undefined;
    for (const [unfoldsAll, leader, follower] of [
      [false, theirs, ours],
      [false, ours, theirs],
      [true, theirs, ours],
    ] as const) {
      const room = { leader: unfolding.bytes, follower: unfolding.bytes };
      const opened = new Set(roots);
      const unfold = (
        { imm: { index } }: { imm: { index: number } },
        side: keyof typeof room,
        depth: number,
      ): IdShift | undefined => {
        const size = module.functions[index].body?.code.length ?? Infinity;
        if (
          (equivalents.has(index) && !unfoldsAll) ||
          roots.includes(index) ||
          depth >= unfolding.depth ||
          size > room[side] ||
          obstacle(index)
        )
          return undefined;
        room[side] -= size;
        opened.add(index);
        return { nodes: 0, blocks: 0 };
      };
      // Only loops make the order of the two matter, and only calls make unfolding matter.
      const isNew = unfoldsAll
        ? roots.some((index) => this.named(module, index).length > 0)
        : [ours, theirs].some(({ blocks }) => blocks.some((block) => block.isLoopHeader));
      if (failure && !(isNew && mayAskZ3)) continue;
      const verdict = proveEquivalent({ program, leader, follower, unfold }, this.solver);
      if (verdict.proved) {
        this.assumptions.set(key, this.assumedBy(module, opened, equivalents));
        return 'proved';
      }
      failure ??= verdict;
    }
    return failure as Failure;
  }

  private named(module: Module, func: number): number[] {
    const { body } = module.functions[func];
    return body ? bodySkeleton(body).references.flatMap(([space, index]) => (space === 'function' ? [index] : [])) : [];
  }

  /** Every standing pair that links a function named by the code that a proof went through. */
  private assumedBy(module: Module, opened: ReadonlySet<number>, equivalents: ReadonlyMap<number, number>): string[] {
    const classes = new Set(
      [...opened].flatMap((func) => this.named(module, func).map((index) => equivalents.get(index))),
    );
    const linking = [...this.correspondence.functions].filter(
      ([key, [a]]) => !this.failures.has(key) && classes.has(equivalents.get(a)),
    );
    return [...linking.map(([key]) => key), ...[...opened].flatMap((func) => this.indirectAssumptions(module, func))];
  }
}
