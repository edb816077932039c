/**
 * Proves that two functions are equivalent: the same results, traps and calls, the same state at each of
 * them, and the same termination.
 *
 * The loops of the two are paired, and a pair shares the variables that stand for an arbitrary iteration. With loops cut
 * open both functions are acyclic, and the proof asks four things of them:
 *   1. paired loops are entered on the same paths, with the same state, and with the invariants true;
 *   2. their back edges are taken on the same paths, with the same state, and with the invariants true again;
 *   3. the functions end on the same paths;
 *   4. they end in the same way, with the same state and results.
 * By induction on the number of back edges taken, the two then run in step for as long as either runs.
 *
 * A node that kept its id is a hint: where its inputs differ from its twin's, they are proved equal there and then, and
 * the twin's are used from there on. Differences therefore never spread, and each query is small.
 */
import { type Block, type Func, type Loop, Loops, type Node } from '@ingot/ir';
import { type Solver, type Term, Terms } from '@ingot/smt';
import { Effect, type Module } from '@ingot/wasm';
import { type Arrival, type Context, type Execution, type Exit, execute, type Guide } from './execution.js';
import { Invariants, type Member, type PhiClass } from './invariants.js';
import { Oracle } from './oracle.js';
import { Paths } from './paths.js';
import { Semantics, sortOf } from './semantics.js';

export type Verdict =
  /** With no obligations, it closed by identity. */
  | { readonly proved: true; readonly obligations: readonly string[] }
  | { readonly proved: false; readonly reason: string };

export interface Comparison {
  readonly module: Module;
  readonly before: Func;
  readonly after: Func;
  /** Whether `after` was edited from a copy of `before`, so that equal ids are hints. */
  readonly sharesIds: boolean;
}

const byId = (phi: Node): PhiClass => ({ name: `phi${phi.id}`, unchanging: false });
const byType = (phi: Node): PhiClass => ({ name: phi.type, unchanging: true });
const mostRounds = 40;

export function proveEquivalent(comparison: Comparison, solver: Solver): Verdict {
  const { before, sharesIds } = comparison;
  const first = sharesIds ? search(comparison, byId, solver) : search(comparison, byType, undefined);
  const hasLoops = new Loops(before.blocks).all.length > 0;
  return first.proved || (sharesIds && !hasLoops) ? first : search(comparison, byType, solver);
}

function search(comparison: Comparison, guess: (phi: Node) => PhiClass, solver: Solver | undefined): Verdict {
  const terms = new Terms();
  const paths = new Paths(terms);
  const context = {
    terms,
    paths,
    semantics: new Semantics(terms, comparison.module, [comparison.before, comparison.after]),
  };
  const oracle = new Oracle(terms, paths, solver);
  const invariants = new Invariants(guess);
  for (let round = 0; round < mostRounds; round++) {
    invariants.startRound();
    oracle.obligations.clear();
    const reason = new Attempt(comparison, context, oracle, invariants).run();
    if (!invariants.weakened)
      return reason ? { proved: false, reason } : { proved: true, obligations: [...oracle.obligations] };
  }
  return { proved: false, reason: 'no loop invariant was found' };
}

interface LoopPair {
  readonly header: Block;
  readonly entry: Arrival;
  /** The state of an arbitrary iteration. */
  readonly state: readonly Term[];
  /** What each class of phis stands for in that iteration. */
  readonly classValues: Map<string, Term>;
  partner?: Block;
}

/** One run of both functions under the current invariants. */
class Attempt {
  private readonly comparison: Comparison;
  private readonly context: Context;
  private readonly oracle: Oracle;
  private readonly invariants: Invariants;
  private readonly pairs: LoopPair[] = [];
  private readonly twins = new Map<number, Arrival>();
  private failure: string | undefined;

  constructor(comparison: Comparison, context: Context, oracle: Oracle, invariants: Invariants) {
    this.comparison = comparison;
    this.context = context;
    this.oracle = oracle;
    this.invariants = invariants;
  }

  /** Says what could not be shown, if anything. */
  run(): string | undefined {
    const { before, after, sharesIds } = this.comparison;
    const loops = new Loops(before.blocks);
    const leader: Guide = {
      enterLoop: (header, entry) => this.openLoop(loops.headedBy(header) as Loop<Block>, entry),
      beforeNode: (node, inputs) => {
        if (sharesIds) this.twins.set(node.id, inputs);
        return inputs;
      },
    };
    const follower: Guide = {
      enterLoop: (header, entry) => this.joinLoop(header, entry),
      beforeNode: (node, inputs) => this.adoptTwin(node, inputs),
    };
    const first = execute(before, this.context, leader);
    const second = execute(after, this.context, follower);
    for (const { partner, header, entry } of this.pairs) {
      if (!partner) this.invariants.check(members(header, entry), (a, b) => this.oracle.equal(entry.path, a, b));
    }
    if (this.invariants.weakened) return undefined;
    for (const pair of this.pairs) this.checkBackEdges(pair, first, second);
    if (!this.invariants.weakened && !this.failure) this.checkExits(first.exits, second.exits);
    return this.failure;
  }

  private require(holds: boolean, otherwise: string): boolean {
    if (!holds) this.failure ??= otherwise;
    return holds;
  }

  private sameState(a: Arrival, b: Arrival): boolean {
    return a.state.every((term, slot) => this.oracle.equal(a.path, term, b.state[slot]));
  }

  private iteration(pair: LoopPair, header: Block, entry: Arrival): Arrival {
    const values = header.phis.map((phi, i) => {
      const { name, unchanging } = this.invariants.classOf(phi);
      const value =
        pair.classValues.get(name) ??
        (unchanging ? entry.values[i] : this.context.terms.apply(`loop${pair.header.id} ${name}`, sortOf(phi)));
      pair.classValues.set(name, value);
      return value;
    });
    return { path: pair.entry.path, state: pair.state, values };
  }

  private openLoop({ header, blocks }: Loop<Block>, entry: Arrival): Arrival {
    const { terms, semantics } = this.context;
    const written = new Set(blocks.flatMap(({ nodes }) => nodes.flatMap((node) => semantics.slotsWritten(node))));
    const state = entry.state.map((term, slot) =>
      written.has(slot) ? terms.apply(`loop${header.id} state${slot}`, term.sort) : term,
    );
    const pair = { header, entry, state, classValues: new Map() };
    this.pairs.push(pair);
    return this.iteration(pair, header, entry);
  }

  private joinLoop(header: Block, entry: Arrival): Arrival | undefined {
    const { oracle } = this;
    const free = this.pairs.filter(({ partner }) => !partner);
    const hinted = free.filter((other) => this.comparison.sharesIds && other.header.id === header.id);
    const pair = [
      ...hinted,
      ...free.filter((other) => other.entry.path === entry.path),
      ...(hinted.length > 0 ? [] : free),
    ].find((other) => oracle.samePath(other.entry.path, entry.path));
    if (!pair) {
      this.require(oracle.impossible(entry.path), 'a loop has no counterpart in the original');
      return undefined;
    }
    pair.partner = header;
    this.require(this.sameState(pair.entry, entry), 'the state may differ on entering a loop');
    const entering = [...members(pair.header, pair.entry), ...members(header, entry)];
    this.invariants.check(entering, (a, b) => oracle.equal(pair.entry.path, a, b));
    return this.iteration(pair, header, entry);
  }

  private checkBackEdges(pair: LoopPair, first: Execution, second: Execution): void {
    const { oracle, invariants } = this;
    const { header, partner, classValues } = pair;
    const [a, b] = [first.backEdges.get(header), partner && second.backEdges.get(partner)];
    const edge = a ?? b;
    if (!edge) return;
    const returning = [...(a ? members(header, a) : []), ...(b && partner ? members(partner, b) : [])];
    invariants.check(
      returning,
      (x, y) => oracle.equal(edge.path, x, y),
      (phi) => classValues.get(invariants.classOf(phi).name) as Term,
    );
    if (invariants.weakened) return;
    if (!a || !b) {
      this.require(oracle.impossible(edge.path), 'only one of the functions repeats a loop');
    } else if (this.require(oracle.samePath(a.path, b.path), 'a loop may repeat on different paths')) {
      this.require(this.sameState(a, b), 'the state may differ after an iteration of a loop');
    }
  }

  private adoptTwin(node: Node, inputs: Arrival): Arrival {
    const twin = this.twins.get(node.id);
    if (!twin || this.failure || twin.values.length !== inputs.values.length) return inputs;
    const { oracle } = this;
    const anchored = node.isObservable;
    const path = anchored && oracle.samePath(twin.path, inputs.path) ? twin.path : inputs.path;
    const adopt = (own: readonly Term[], other: readonly Term[]): Term[] =>
      own.map((term, i) => (oracle.equal(path, other[i], term) ? other[i] : term));
    const seesState = path === twin.path && (node.effects & ~Effect.control || node.op === 'return');
    return {
      path,
      values: adopt(inputs.values, twin.values),
      state: seesState ? adopt(inputs.state, twin.state) : inputs.state,
    };
  }

  private checkExits(first: readonly Exit[], second: readonly Exit[]): void {
    const { oracle, context } = this;
    const unmatched = (own: readonly Exit[], other: readonly Exit[]): Exit[] => {
      const outcomes = new Map(other.map(({ path, outcome }) => [path, outcome]));
      return own.filter(({ path, outcome }) => {
        const counterpart = outcomes.get(path);
        return !(counterpart ? oracle.equal(path, outcome, counterpart) : oracle.impossible(path));
      });
    };
    const rests = [unmatched(first, second), unmatched(second, first)];
    if (rests.every((rest) => rest.length === 0)) return;
    if (
      !this.require(
        rests.every((rest) => rest.length > 0),
        'only one of the functions may end or trap on some path',
      )
    )
      return;
    const [a, b] = rests.map((rest) => {
      const { path, choose } = context.paths.join(rest.map((exit) => exit.path));
      return { path, outcome: choose(rest.map((exit) => exit.outcome)) };
    });
    if (this.require(oracle.samePath(a.path, b.path), 'the functions may end or trap on different paths')) {
      this.require(oracle.equal(a.path, a.outcome, b.outcome), 'the results, the trap or the final state may differ');
    }
  }
}

function members(header: Block, { values }: Arrival): Member[] {
  return header.phis.map((phi, i) => ({ phi, value: values[i] }));
}
