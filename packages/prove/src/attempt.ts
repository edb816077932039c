/** One run of both functions under the current invariants. The argument that it follows is in `equivalence.ts`. */
import { required } from '@ingot/diagnostics';
import { type Block, type Func, type Loop, Loops, type Node } from '@ingot/ir';
import type { Term } from '@ingot/smt';
import { Effect } from '@ingot/wasm';
import { type Arrival, type Context, type Execution, execute, type Guide } from './execution.js';
import { compareExits } from './exits.js';
import type { Hints } from './hints.js';
import type { Invariants, Member } from './invariants.js';
import type { Oracle } from './oracle.js';
import type { Path } from './paths.js';
import { sortOf } from './semantics.js';

interface LoopPair {
  readonly name: string;
  readonly header: Block;
  readonly entry: Arrival;
  /** The state of an arbitrary iteration, and what each class of phis stands for in it. */
  readonly state: readonly Term[];
  readonly classValues: Map<string, Term>;
  partner?: Block;
}

export class Attempt {
  private readonly context: Context;
  private readonly oracle: Oracle;
  private readonly invariants: Invariants;
  private readonly hints: Hints | undefined;
  private readonly pairs: LoopPair[] = [];
  private readonly unpaired = new Set<LoopPair>();
  /** The follower's loops that have no partner, and so must never repeat. */
  private readonly runOnce: Block[] = [];
  private readonly loops = new Map<Func, Loops<Block>>();
  private readonly leaderInputs = new Map<Node, Arrival>();
  private readonly leaderValues = new Map<Node, Term>();
  private failure: string | undefined;

  constructor(context: Context, oracle: Oracle, invariants: Invariants, hints: Hints | undefined) {
    this.context = context;
    this.oracle = oracle;
    this.invariants = invariants;
    this.hints = hints;
  }

  /** Says what could not be shown, if anything. */
  run(leader: Func, follower: Func): string | undefined {
    const { oracle, invariants, context } = this;
    const leading: Guide = {
      enterLoop: (func, header, entry) => this.openLoop(func, header, entry),
      beforeNode: (node, inputs) => {
        if (node.effects !== Effect.none) this.leaderInputs.set(node, inputs);
        return inputs;
      },
      afterNode: (node, value) => {
        this.leaderValues.set(node, value);
        return value;
      },
    };
    const following: Guide = {
      enterLoop: (_, header, entry) => this.joinLoop(header, entry),
      beforeNode: (node, inputs) => this.adoptInputs(node, inputs),
      afterNode: (node, value, path) => this.adoptValue(node, value, path),
    };
    const first = execute(leader, context, leading);
    const second = execute(follower, context, following);
    for (const pair of this.pairs) if (pair.partner) this.checkInvariants(pair, pair.partner, first, second);
    // A guess that was too strong for a loop can be why the follower found no partner for it.
    for (const pair of this.unpaired) this.checkInvariants(pair, undefined, first, second);
    if (invariants.weakened) return undefined;

    for (const { entry } of this.unpaired)
      this.require(() => oracle.impossible(entry.path), 'a loop has no counterpart');
    for (const edge of this.runOnce.flatMap((header) => second.backEdges.get(header) ?? []))
      this.require(() => oracle.impossible(edge.path), 'a loop has no counterpart');
    for (const pair of this.pairs)
      if (pair.partner) this.checkBackEdges(first.backEdges.get(pair.header), second.backEdges.get(pair.partner));
    return this.failure ?? compareExits(first.exits, second.exits, context.paths, oracle);
  }

  private require(holds: () => boolean, otherwise: string): void {
    if (!this.failure && !holds()) this.failure = otherwise;
  }

  private sameState(a: Arrival, b: Arrival): boolean {
    return a.state.every((term, slot) => this.oracle.equal(a.path, term, b.state[slot]));
  }

  /** A value after `count` steps, or after one. */
  private advance(value: Term, step: bigint, count?: Term): Term {
    const { terms } = this.context;
    const stride = terms.constant(terms.width(value), step);
    return terms.binary('bvadd', value, count ? terms.binary('bvmul', count, stride) : stride);
  }

  private iteration(pair: LoopPair, header: Block, entry: Arrival): Arrival {
    const { terms, paths } = this.context;
    const values = header.phis.map((phi, i) => {
      const { name, step } = this.invariants.classOf(phi);
      const unknown = (label: string): Term => terms.apply(`${pair.name} ${label}`, sortOf(phi));
      const value =
        pair.classValues.get(name) ??
        (step === undefined ? unknown(name) : this.advance(entry.values[i], step, unknown('count')));
      pair.classValues.set(name, value);
      return value;
    });
    const path = required(
      paths.assume(pair.entry.path, terms.apply(`${pair.name} entered`, 'bool')),
      'path into a loop',
    );
    return { path, state: pair.state, values };
  }

  private openLoop(func: Func, header: Block, entry: Arrival): Arrival {
    const { terms, semantics } = this.context;
    const loops = this.loops.get(func) ?? new Loops(func.blocks);
    this.loops.set(func, loops);
    const { blocks } = loops.headedBy(header) as Loop<Block>;
    const written = new Set(blocks.flatMap(({ nodes }) => nodes.flatMap((node) => semantics.slotsWritten(node))));
    const name = `loop${this.pairs.length}`;
    const state = entry.state.map((term, slot) =>
      written.has(slot) ? terms.apply(`${name} state${slot}`, term.sort) : term,
    );
    const pair = { name, header, entry, state, classValues: new Map() };
    this.pairs.push(pair);
    this.unpaired.add(pair);
    return this.iteration(pair, header, entry);
  }

  private joinLoop(header: Block, entry: Arrival): Arrival {
    const { oracle, hints } = this;
    const wanted = hints?.header(header);
    const free = [...this.unpaired].filter((other) => !hints || other.header.id === wanted);
    const pair =
      free.find((other) => other.entry.path === entry.path) ??
      free.find((other) => oracle.samePath(other.entry.path, entry.path));
    if (!pair) {
      this.runOnce.push(header);
      return entry;
    }
    pair.partner = header;
    this.unpaired.delete(pair);
    const entering = [...members(pair.header, pair.entry), ...members(header, entry)];
    this.invariants.check(entering, (a, b) => oracle.equal(pair.entry.path, a, b));
    if (!this.invariants.weakened)
      this.require(() => this.sameState(pair.entry, entry), 'the state may differ on entering a loop');
    return this.iteration(pair, header, entry);
  }

  private checkInvariants(pair: LoopPair, partner: Block | undefined, first: Execution, second: Execution): void {
    const { oracle, invariants } = this;
    const { header, entry, classValues } = pair;
    if (!partner) invariants.check(members(header, entry), (x, y) => oracle.equal(entry.path, x, y));
    const [a, b] = [first.backEdges.get(header), partner && second.backEdges.get(partner)];
    const edge = a ?? b;
    if (!edge || invariants.splitOnEntry) return;
    invariants.check(
      [...(a ? members(header, a) : []), ...(b && partner ? members(partner, b) : [])],
      (x, y) => oracle.equal(edge.path, x, y),
      (phi) => {
        const { name, step = 0n } = invariants.classOf(phi);
        return this.advance(classValues.get(name) as Term, step);
      },
    );
  }

  private checkBackEdges(a: Arrival | undefined, b: Arrival | undefined): void {
    const { oracle } = this;
    if (a && b) {
      this.require(() => oracle.samePath(a.path, b.path), 'a loop may repeat on different paths');
      this.require(() => this.sameState(a, b), 'the state may differ after an iteration of a loop');
    } else {
      const only = a ?? b;
      this.require(() => !only || oracle.impossible(only.path), 'only one of the functions repeats a loop');
    }
  }

  /** Z3 is asked only where the hints promise an answer: about a node that stayed, and what it is bound to see. */
  private adoptInputs(node: Node, inputs: Arrival): Arrival {
    const { oracle, hints } = this;
    if (node.effects === Effect.none) return inputs;
    const other = hints?.counterpart(node);
    const twin = other?.op === node.op ? this.leaderInputs.get(other) : undefined;
    if (!twin || this.failure || twin.values.length !== inputs.values.length) return inputs;
    const stayed = hints?.isUnmoved(node) ?? false;
    const anchored = stayed && node.isObservable && node.op !== 'jump' && oracle.samePath(twin.path, inputs.path);
    const path = anchored ? twin.path : inputs.path;
    const adopt = (own: readonly Term[], theirs: readonly Term[], promised: boolean): readonly Term[] => {
      if (own === theirs) return own;
      const equal = (a: Term, b: Term): boolean =>
        promised ? oracle.equal(path, a, b) : oracle.plainlyEqual(path, a, b);
      return own.map((term, i) => (equal(theirs[i], term) ? theirs[i] : term));
    };
    const seesState = (node.effects & Effect.traps) !== 0;
    return {
      path,
      values: adopt(inputs.values, twin.values, anchored && node.op !== 'branch'),
      state: adopt(inputs.state, twin.state, anchored && seesState),
    };
  }

  private adoptValue(node: Node, value: Term, path: Path): Term {
    const other = this.hints?.counterpart(node);
    if (!other || this.failure) return value;
    const theirs = other.isFloating ? this.context.semantics.floating(other) : this.leaderValues.get(other);
    return theirs && this.oracle.equal(path, theirs, value) ? theirs : value;
  }
}

function members(header: Block, { values }: Arrival): Member[] {
  return header.phis.map((phi, i) => ({ phi, value: values[i] }));
}
