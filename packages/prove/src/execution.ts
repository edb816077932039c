/**
 * Symbolic execution of a function with its loops cut open. Each block runs once, on the join of the paths into
 * it. At a loop header the guide supplies the values of an arbitrary iteration, and a back edge just ends its path.
 */
import { required } from '@ingot/diagnostics';
import type { Block, Func, Node } from '@ingot/ir';
import type { Term, Terms } from '@ingot/smt';
import type { Path, Paths } from './paths.js';
import type { Semantics, State } from './semantics.js';

export interface Point {
  readonly path: Path;
  readonly state: State;
}

/** A point with some values: a block's phis, a node's operands, or a function's results. */
export interface Arrival extends Point {
  readonly values: readonly Term[];
}

export interface Exit {
  readonly path: Path;
  readonly outcome: Term;
}

export interface Context {
  readonly terms: Terms;
  readonly paths: Paths;
  readonly semantics: Semantics;
  /** The calls that are run by running their callees. Each has a copy of its own. */
  readonly unfolded: ReadonlyMap<Node, Func>;
}

export interface Guide {
  /** The values to go on with at a loop header. */
  enterLoop(func: Func, header: Block, entry: Arrival): Arrival;
  /** These two may swap any term, or the path, for one known to be equal at that point. */
  beforeNode(node: Node, inputs: Arrival): Arrival;
  afterNode(node: Node, value: Term, path: Path): Term;
}

export interface Execution {
  readonly exits: readonly Exit[];
  /** For each loop, the join of those of its back edges that can be taken. */
  readonly backEdges: ReadonlyMap<Block, Arrival>;
}

export function execute(func: Func, context: Context, guide: Guide): Execution {
  const { terms, paths, semantics } = context;
  const run: Run = { ...context, guide, exits: [], backEdges: new Map() };
  const state = semantics.stateOf(terms.apply('entry', 'world'));
  const values = func.params.map((param) => semantics.floating(param));
  for (const end of new Activation(func, run, { path: paths.root, state, values }).returns())
    run.exits.push({ path: end.path, outcome: semantics.outcome('return', end.state, end.values) });
  return run;
}

interface Run extends Context {
  readonly guide: Guide;
  readonly exits: Exit[];
  readonly backEdges: Map<Block, Arrival>;
}

function mergeArrivals(paths: Paths, arrivals: readonly Arrival[]): Arrival {
  if (arrivals.length === 1) return arrivals[0];
  const { path, choose } = paths.join(arrivals.map((arrival) => arrival.path));
  const merge = (field: 'state' | 'values'): Term[] =>
    arrivals[0][field].map((first, i) => {
      const options = arrivals.map((arrival) => arrival[field][i]);
      return options.every((option) => option === first) ? first : choose(options);
    });
  return { path, state: merge('state'), values: merge('values') };
}

interface Way extends Arrival {
  readonly own?: Own;
}

/** A way's own values for the nodes of the last join that it passed, and then of those before. */
interface Own {
  readonly joining: readonly Node[];
  readonly values: readonly Term[];
  readonly earlier?: Own;
}

function ownValue(newest: Own, node: Node): Term | undefined {
  for (let own: Own | undefined = newest; own; own = own.earlier) {
    const at = own.joining.indexOf(node);
    if (at >= 0) return own.values[at];
  }
  return undefined;
}

/** One call of one function. */
class Activation {
  private readonly func: Func;
  private readonly run: Run;
  private readonly values = new Map<Node, Term>();
  /** For each unfolded call, its results, and the ways in which its callee returns. */
  private readonly results = new Map<Node, readonly Term[]>();
  private readonly waysBack = new Map<Node, readonly Way[]>();
  private readonly arrivals: Way[][];
  private readonly repeats = new Map<Block, Arrival[]>();
  private readonly ends: Arrival[] = [];

  constructor(func: Func, run: Run, entry: Arrival) {
    this.func = func;
    this.run = run;
    for (const [i, param] of func.params.entries()) this.values.set(param, entry.values[i]);
    this.arrivals = func.blocks.map(({ index }) => (index === 0 ? [{ ...entry, values: [] }] : []));
  }

  /** Runs the function, and gives each way in which it returns. */
  returns(): Arrival[] {
    for (const block of this.func.blocks) if (this.arrivals[block.index].length > 0) this.runBlock(block);
    for (const [header, edges] of this.repeats) this.run.backEdges.set(header, mergeArrivals(this.run.paths, edges));
    return this.ends;
  }

  private readonly termOf = (node: Node): Term =>
    node.isConstant ? this.run.semantics.floating(node) : required(this.values.get(node), 'value of an operand');

  private send(from: Block, to: Block, arrival: Way): void {
    if (to.index > from.index) this.arrivals[to.index].push(arrival);
    else if (!this.repeats.get(to)?.push(arrival)) this.repeats.set(to, [arrival]);
  }

  private runBlock(block: Block): void {
    const { paths, guide } = this.run;
    const { isLoopHeader, phis, nodes, exit } = block;
    const incoming = this.arrivals[block.index];
    const merged = mergeArrivals(paths, incoming);
    const start = isLoopHeader ? guide.enterLoop(this.func, block, merged) : merged;
    for (const [i, phi] of phis.entries()) this.values.set(phi, guide.afterNode(phi, start.values[i], start.path));
    let point: Point | undefined = start;
    for (const node of nodes) point &&= this.runNode(node, point);
    if (!point) return;

    const last = nodes.at(-1);
    const ways = last ? this.waysBack.get(last) : isLoopHeader ? undefined : incoming;
    if (ways && (exit.op === 'jump' || exit.op === 'return')) this.passOn(block, last ? [last] : phis, ways);
    else this.runExit(block, point);
  }

  /**
   * Ways that meet and at once jump or return go on unjoined, each with its own values for the nodes that join them.
   * The terms are then the same however the joins are grouped.
   */
  private passOn(block: Block, joining: readonly Node[], ways: readonly Way[]): void {
    const [next] = block.successors;
    const operands = next ? block.argsTo(next) : block.exit.args;
    for (const way of ways) {
      const own = { joining, values: way.values, earlier: way.own };
      const onward = { ...way, own, values: operands.map((arg) => ownValue(own, arg) ?? this.termOf(arg)) };
      if (next) this.send(block, next, onward);
      else this.ends.push(onward);
    }
  }

  private inputsOf(node: Node, { path, state }: Point): Arrival {
    return this.run.guide.beforeNode(node, { path, state, values: node.args.map(this.termOf) });
  }

  private runNode(node: Node, point: Point): Point | undefined {
    const { terms, paths, semantics, guide, unfolded, exits } = this.run;
    const projected = node.op === 'project' ? this.results.get(node.args[0]) : undefined;
    if (projected) {
      this.values.set(node, guide.afterNode(node, projected[node.imm.index], point.path));
      return point;
    }
    const inputs = this.inputsOf(node, point);
    const callee = unfolded.get(node);
    if (callee) {
      const ends = new Activation(callee, this.run, inputs).returns();
      if (ends.length === 0) return undefined;
      const end = mergeArrivals(paths, ends);
      this.results.set(node, end.values);
      this.waysBack.set(node, ends);
      if (end.values.length === 1) this.values.set(node, guide.afterNode(node, end.values[0], end.path));
      return end;
    }

    const { value, state, traps } = semantics.execute(node, inputs.values, inputs.state);
    let path: Path | undefined = inputs.path;
    for (const [kind, condition] of traps) {
      const failing = paths.assume(path, condition);
      if (failing) exits.push({ path: failing, outcome: semantics.outcome(kind, inputs.state) });
      path = paths.assume(path, terms.not(condition));
      if (!path) return undefined;
    }
    if (value) this.values.set(node, node.type === 'none' ? value : guide.afterNode(node, value, path));
    return { path, state };
  }

  private runExit(block: Block, point: Point): void {
    const { terms, paths, semantics, unfolded, exits } = this.run;
    const { exit, successors } = block;
    const inputs = this.inputsOf(exit, point);
    const { path, state, values } = inputs;
    const callee = unfolded.get(exit);
    if (callee) {
      for (const end of new Activation(callee, this.run, inputs).returns()) this.ends.push(end);
    } else if (exit.op === 'return') {
      this.ends.push(inputs);
    } else if (exit.op === 'unreachable') {
      exits.push({ path, outcome: semantics.outcome(exit.op, state) });
    } else if (successors.length === 0) {
      const after = semantics.execute(exit, values, state).state;
      const results = this.func.type.results.map((type, i) => semantics.result(after[0], i, type));
      this.ends.push({ path, state: after, values: results });
    }
    for (const [arm, condition] of armConditions(block, values[0], terms).entries()) {
      const taken = paths.assume(path, condition);
      if (taken)
        this.send(block, successors[arm], {
          path: taken,
          state,
          values: block.argsTo(successors[arm]).map(this.termOf),
        });
    }
  }
}

function armConditions({ exit, successors }: Block, operand: Term, terms: Terms): Term[] {
  if (successors.length < 2) return successors.map(() => terms.true);
  const number = (value: number): Term => terms.constant(32, BigInt(value));
  const equals = (value: number): Term => terms.compare('=', operand, number(value));
  if (exit.op === 'branch') return [terms.not(equals(0)), equals(0)];
  const { cases } = exit.imm;
  const conditions = successors.map(() => terms.false);
  for (const [value, arm] of cases.entries()) {
    const matches =
      value < cases.length - 1 ? equals(value) : terms.not(terms.compare('bvult', operand, number(value)));
    conditions[arm] = terms.or(conditions[arm], matches);
  }
  return conditions;
}
