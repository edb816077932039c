/**
 * Symbolic execution of a function with its loops cut open. Each block runs once, on the join of the paths into
 * it. At a loop header the guide supplies the values of an arbitrary iteration, and a back edge just ends its path.
 */
import type { Block, Func, Node } from '@ingot/ir';
import type { Term, Terms } from '@ingot/smt';
import type { Path, Paths } from './paths.js';
import type { Semantics, State } from './semantics.js';

export interface Point {
  readonly path: Path;
  readonly state: State;
}

/** A point with some values: a block's phis, or a node's operands. */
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
}

export interface Guide {
  /** The values to go on with at a loop header, or nothing if the loop is never really entered. */
  enterLoop(header: Block, entry: Arrival): Arrival | undefined;
  /** May swap any of a node's inputs for a term known to be equal on its path. */
  beforeNode(node: Node, inputs: Arrival): Arrival;
}

export interface Execution {
  readonly exits: Exit[];
  /** For each loop that was entered, the join of its back edges, if any can be taken. */
  readonly backEdges: Map<Block, Arrival | undefined>;
}

export function mergeArrivals(paths: Paths, arrivals: readonly Arrival[]): Arrival {
  const { path, choose } = paths.join(arrivals.map((arrival) => arrival.path));
  const merge = (field: 'state' | 'values'): Term[] =>
    arrivals[0][field].map((first, i) => {
      const options = arrivals.map((arrival) => arrival[field][i]);
      return options.every((option) => option === first) ? first : choose(options);
    });
  return { path, state: merge('state'), values: merge('values') };
}

export function execute(func: Func, context: Context, guide: Guide): Execution {
  const { terms, paths, semantics } = context;
  const values: Term[] = new Array(func.nodeCount);
  const termOf = (node: Node): Term => (node.isFloating ? semantics.floating(node) : values[node.id]);
  const arrivals = func.blocks.map((): Arrival[] => []);
  const returning = new Map<Block, Arrival[]>();
  const exits: Exit[] = [];

  const send = (from: Block, to: Block, arrival: Arrival): void =>
    void (to.index <= from.index ? returning.get(to) : arrivals[to.index])?.push(arrival);

  const runNodes = (block: Block, start: Point): Point | undefined => {
    let point = start;
    for (const node of block.nodes) {
      const inputs = guide.beforeNode(node, { path: point.path, state: point.state, values: node.args.map(termOf) });
      const { value, state, traps } = semantics.execute(node, [...inputs.values], inputs.state);
      let path: Path | undefined = inputs.path;
      for (const [kind, condition] of traps) {
        const failing = paths.assume(path, condition);
        if (failing) exits.push({ path: failing, outcome: semantics.outcome(kind, inputs.state) });
        path = paths.assume(path, terms.not(condition));
        if (!path) return undefined;
      }
      if (value) values[node.id] = value;
      point = { path, state };
    }
    return point;
  };

  const runExit = (block: Block, point: Point): void => {
    const { exit, successors } = block;
    const { path, state, values: args } = guide.beforeNode(exit, { ...point, values: exit.args.map(termOf) });
    if (successors.length === 0) exits.push({ path, outcome: outcomeOf(exit, args, state, context) });
    for (const [arm, condition] of armConditions(block, args[0], terms).entries()) {
      const taken = paths.assume(path, condition);
      if (taken)
        send(block, successors[arm], { path: taken, state, values: block.argsTo(successors[arm]).map(termOf) });
    }
  };

  arrivals[0].push({ path: paths.root, state: semantics.stateOf(terms.apply('entry', 'world')), values: [] });
  for (const block of func.blocks) {
    const incoming = arrivals[block.index];
    if (incoming.length === 0) continue;
    const isHeader = block.predecessors.some(({ index }) => index >= block.index);
    const merged = mergeArrivals(paths, incoming);
    const start = isHeader ? guide.enterLoop(block, merged) : merged;
    if (!start) continue;
    if (isHeader) returning.set(block, []);
    for (const [i, phi] of block.phis.entries()) values[phi.id] = start.values[i];

    if (!isHeader && block.nodes.length === 0 && block.exit.op === 'jump') {
      // Passing the paths on unjoined makes the terms the same with or without such a block.
      const [next] = block.successors;
      for (const arrival of incoming) {
        const passed = block
          .argsTo(next)
          .map((arg) => (block.phis.includes(arg) ? arrival.values[block.phis.indexOf(arg)] : termOf(arg)));
        send(block, next, { ...arrival, values: passed });
      }
      continue;
    }
    const end = runNodes(block, start);
    if (end) runExit(block, end);
  }
  const backEdges = [...returning].map(
    ([header, edges]) => [header, edges.length > 0 ? mergeArrivals(paths, edges) : undefined] as const,
  );
  return { exits, backEdges: new Map(backEdges) };
}

function outcomeOf(exit: Node, args: readonly Term[], state: State, { semantics }: Context): Term {
  if (exit.op === 'return' || exit.op === 'unreachable') return semantics.outcome(exit.op, state, args);
  return semantics.outcome('tail call', [semantics.event(exit, args, state)]);
}

function armConditions({ exit, successors }: Block, operand: Term, terms: Terms): Term[] {
  if (exit.op !== 'branch' && exit.op !== 'switch') return successors.map(() => terms.true);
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
  return successors.length === 1 ? [terms.true] : conditions;
}
