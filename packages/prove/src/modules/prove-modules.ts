/**
 * Proves two modules equivalent, with no hints.
 *
 * Functions are paired from the exports inwards. Each pair is proved on the assumption that calls to paired functions are
 * the same event. Calls are matched one for one, so the assumption holds by induction, for recursion too. A pair that
 * fails is no longer assumed, and the proofs that leaned on it are made again with those callees unfolded.
 */
import type { Solver } from '@ingot/smt';
import { functionName, type Module } from '@ingot/wasm';
import { type Facts, factsOf } from '../facts.js';
import { type Counterexample, Refuter } from '../refute/search.js';
import { combine } from './combine.js';
import { bodySkeleton, Correspondence, namedBy, type Pair, pairKey } from './correspondence.js';
import { pairByDeclaration, pairByUse } from './pairing.js';
import { type Failure, failure, provePair, unfolding } from './prove-pair.js';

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

/** Z3 is asked no more once this many of its queries have not closed, or this many pairs are left unknown. */
const patience = { misses: 40, unknown: 16 };

export function proveModules(first: Module, second: Module, solver: Solver): ModuleVerdict {
  return new ModuleProof(first, second, solver).run();
}

class ModuleProof {
  private readonly correspondence: Correspondence;
  private readonly solver: Solver;
  private misses = 0;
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
    this.solver = {
      values: (script, budget) => solver.values(script, budget),
      check: (script, budget) => {
        const answer = this.misses < patience.misses ? solver.check(script, budget) : 'unknown';
        if (answer !== 'unsat') this.misses++;
        return answer;
      },
    };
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
    const [failed, counterexample] = [this.failures.get(key), this.counterexamples.get(key)];
    if (counterexample) return { name, verdict: 'refuted', counterexample };
    return failed ? { name, verdict: 'unknown', reason: failed.reason } : { name, verdict: 'proved' };
  }

  private attempt(key: string, pair: Pair): void {
    const { correspondence, refuter } = this;
    const { first, second } = correspondence;
    const blocker = this.failedAmong(this.assumptions.get(key) ?? []);
    if (this.inLockstep.has(key) && !blocker) {
      this.assumptions.set(key, this.lockstepAssumptions(pair));
      return;
    }
    // Running both is cheap, and Z3 is slow to give up on what is false.
    let counterexample = blocker && !refuter.isEntry(pair[0]) ? undefined : refuter.search(pair);
    const isSmall = [first, second].every(
      ({ functions }, side) => (functions[pair[side]].body?.code.length ?? 0) <= unfolding.bytes,
    );
    const failed = counterexample ? failure('it differs') : blocker && !isSmall ? blocker : this.prove(key, pair);
    if (!failed) return;
    counterexample ??= refuter.search(pair, failed.leads());
    if (counterexample) this.counterexamples.set(key, counterexample);
    this.failures.set(key, blocker ?? failed);
  }

  private failedAmong(assumed: readonly string[]): Failure | undefined {
    const { functions, first } = this.correspondence;
    const pair = functions.get(assumed.find((key) => this.failures.has(key)) ?? '');
    return pair && failure(`it may call ${functionName(first, pair[0])}, which is not proved`);
  }

  /** An indirect call may reach whatever a table may hold. */
  private indirectAssumptions(module: Module, func: number): string[] {
    return namedBy(module, func, 'table').length > 0 ? [...this.correspondence.exposed] : [];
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

  /** Says why not, if the pair is not proved. */
  private prove(key: string, [a, b]: Pair): Failure | undefined {
    if (!this.combined) {
      const module = combine(this.correspondence);
      this.combined = { module, facts: factsOf(module) };
    }
    const program = { ...this.combined, equivalents: this.equivalents() };
    const isPatient =
      this.misses < patience.misses && this.failures.size - this.counterexamples.size < patience.unknown;
    const verdict = provePair(
      program,
      [a, this.correspondence.first.functions.length + b],
      isPatient ? this.solver : undefined,
    );
    if (!verdict.proved) return verdict;
    const assumed = this.assumedBy(program.module, verdict.opened, program.equivalents);
    this.assumptions.set(key, assumed);
    return this.failedAmong(assumed);
  }

  /** Every standing pair that links a function named by the code that a proof went through. */
  private assumedBy(module: Module, opened: ReadonlySet<number>, equivalents: ReadonlyMap<number, number>): string[] {
    const classes = new Set(
      [...opened].flatMap((func) => namedBy(module, func, 'function').map((index) => equivalents.get(index))),
    );
    const linking = [...this.correspondence.functions].filter(
      ([key, [a]]) => !this.failures.has(key) && classes.has(equivalents.get(a)),
    );
    return [...linking.map(([key]) => key), ...[...opened].flatMap((func) => this.indirectAssumptions(module, func))];
  }
}
