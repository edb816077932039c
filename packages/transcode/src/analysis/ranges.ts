/**
 * The range of each word at each point, by a walk of the dominator tree that gathers facts from branches and checks.
 * A loop's counters are bounded by how often it can repeat. Its other phis start unknown, and a second walk narrows
 * them to what the first saw coming back. Every step is sound by itself, so there is no fixed point to reach.
 */
import type { Block, Loop, Node } from '@ingot/ir';
import { type Instance, regionAlign } from '../lower/instance.js';
import type { ExitTest, LoopNest } from './induction.js';
import { combine, constantOf, justConstant, type Linear, linearize } from './linear.js';
import {
  alignmentOf,
  anything,
  between,
  exactly,
  intersection,
  mirrored,
  negated,
  onlyValue,
  product,
  type Range,
  satisfying,
  scaled,
  sum,
  type Test,
  trailingZeros,
  union,
  view,
} from './range.js';
import { isPredicate, testOf, transfer } from './transfer.js';

const alignedSymbol = (offset: number): Range => between(0, 2 ** 32, Math.log2(regionAlign), offset);
const reconsidered = new Set(['i32.add', 'i32.sub', 'i32.shl', 'i32.mul', 'i32.and', 'i32.shr_u', 'i32.shr_s']);
const nonZero: Test = { relation: 'ne', signed: false };

export class Ranges {
  /** For each loop that has a bound, how often it can repeat. */
  readonly repeats = new Map<Loop<Block>, number>();
  private readonly nest: LoopNest;
  private readonly instance: Instance;
  private readonly given: ReadonlyMap<Node, Range>;
  private readonly defined: Range[] = [];
  private readonly facts = new Map<Node, Range>();
  private readonly undo: [Node, Range | undefined][] = [];
  private entering = new Map<Node, Range>();
  private returning = new Map<Node, Range>();

  /** `given` has what is known from outside the function, such as the ranges of its parameters. */
  constructor(nest: LoopNest, instance: Instance, given: ReadonlyMap<Node, Range>) {
    this.nest = nest;
    this.instance = instance;
    this.given = given;
  }

  /** Calls `visit` on each node but the phis, at the point before it runs. */
  walk(visit: (node: Node) => void): void {
    if (this.nest.loops.all.length > 0) this.walkOnce(() => undefined);
    this.walkOnce(visit);
  }

  /** At the current point of the walk, or after it, wherever the node is defined. */
  of(node: Node, depth = 1): Range {
    if (node.op === 'i32.const') return exactly(Number(node.imm.bits));
    if (node.op === 'symbol')
      return this.instance.isRegion(node.imm.symbol) ? alignedSymbol(node.imm.offset) : anything;
    const known = this.facts.get(node) ?? this.defined[node.id] ?? this.given.get(node) ?? anything;
    // More may have been learnt of its operands since it was defined.
    if (depth === 0 || this.facts.size === 0 || !reconsidered.has(node.op)) return known;
    return intersection(
      known,
      transfer(node, (arg) => this.of(arg, depth - 1)),
    );
  }

  /** Tries the form as it is, and with its terms opened up so that parts may cancel. */
  ofLinear(form: Linear): Range {
    const evaluate = ({ terms, constant }: Linear): Range =>
      [...terms].reduce((total, [node, factor]) => sum(total, scaled(this.of(node, 2), factor)), exactly(constant));
    return intersection(evaluate(form), evaluate(opened(form)));
  }

  private walkOnce(visit: (node: Node) => void): void {
    const seenBefore = this.returning;
    this.entering = new Map();
    this.returning = new Map();
    this.nest.dominators.walk((block) => {
      const mark = this.undo.length;
      if (block.predecessors.length === 1) this.assumeEdge(block.predecessors[0], block);
      this.definePhis(block, seenBefore);
      for (const node of block.nodes) {
        if (node.type === 'i32')
          this.defined[node.id] = intersection(this.compute(node), this.given.get(node) ?? anything);
        visit(node);
        if (node.op === 'trap_if') this.assume(node.args[0], false);
        if (node.op === 'check_bounds')
          this.learn(
            node.args[0],
            between(0, Math.max(this.instance.memories[node.imm.index].most - node.imm.offset, 0)),
          );
      }
      visit(block.exit);
      for (const successor of block.successors) if (successor.phis.length > 0) this.passOn(block, successor);
      return () => this.forget(mark);
    });
  }

  private compute(node: Node): Range {
    if (node.op !== 'select') return transfer(node, (arg) => this.of(arg));
    const [a, b] = [0, 1].map((arm) =>
      this.supposing(
        () => this.assume(node.args[2], arm === 0),
        () => this.of(node.args[arm]),
      ),
    );
    return union(a, b);
  }

  private supposing<T>(assume: () => void, ask: () => T): T {
    const mark = this.undo.length;
    assume();
    const answer = ask();
    this.forget(mark);
    return answer;
  }

  private forget(mark: number): void {
    for (const [node, before] of this.undo.splice(mark).reverse()) {
      if (before) this.facts.set(node, before);
      else this.facts.delete(node);
    }
  }

  private learn(node: Node, range: Range | undefined): void {
    if (!range || node.isConstant || node.op === 'symbol') return;
    const narrowed = intersection(this.of(node, 0), range);
    this.undo.push([node, this.facts.get(node)]);
    this.facts.set(node, narrowed);
    const added = node.op === 'i32.add' ? constantOf(node.args[1]) : undefined;
    if (added !== undefined) this.learn(node.args[0], sum(narrowed, exactly(-added)));
  }

  private assume(condition: Node, holds: boolean, depth = 4): void {
    const { op, args } = condition;
    const test = testOf(condition);
    if (test) {
      const [actual, a, b] = [holds ? test : negated(test), this.of(args[0]), this.of(args[1])];
      this.learn(args[0], satisfying(a, actual, b));
      this.learn(args[1], satisfying(b, mirrored(actual), a));
    } else if (depth > 0 && op === 'i32.eqz') {
      this.assume(args[0], !holds, depth - 1);
    } else if (depth > 0 && op === (holds ? 'i32.and' : 'i32.or') && (!holds || args.some(isPredicate))) {
      for (const arg of args) this.assume(arg, holds, depth - 1);
    } else if (op === 'i32.and' && !holds) {
      const mask = constantOf(args[1]) ?? 0;
      if (mask & 1) this.learn(args[0], between(0, 2 ** 32, trailingZeros(~mask)));
    }
    this.learn(condition, satisfying(this.of(condition, 0), holds ? nonZero : negated(nonZero), exactly(0)));
  }

  private assumeEdge({ exit, successors }: Block, to: Block): void {
    if (exit.op === 'branch') this.assume(exit.args[0], to === successors[0]);
    if (exit.op !== 'switch') return;
    const [{ cases }, arm] = [exit.imm, successors.indexOf(to)];
    if (successors.length <= 32)
      this.learn(
        exit.args[0],
        between(cases.indexOf(arm), cases.at(-1) === arm ? 2 ** 32 - 1 : cases.lastIndexOf(arm)),
      );
  }

  private passOn(from: Block, to: Block): void {
    const into = to.index > from.index ? this.entering : this.returning;
    const record = (): void => {
      for (const [i, arg] of from.argsTo(to).entries()) {
        const earlier = into.get(to.phis[i]);
        if (arg.type === 'i32') into.set(to.phis[i], earlier ? union(earlier, this.of(arg)) : this.of(arg));
      }
    };
    this.supposing(() => this.assumeEdge(from, to), record);
  }

  private definePhis(block: Block, seenBefore: ReadonlyMap<Node, Range>): void {
    const loop = this.nest.loops.headedBy(block);
    const repeats = loop ? Math.min(2 ** 32, ...this.nest.exitTests(loop).map((test) => this.mostRepeats(test))) : 0;
    if (loop && repeats < 2 ** 31) this.repeats.set(loop, repeats);
    for (const phi of block.phis) {
      const entering = this.entering.get(phi) ?? anything;
      const step = this.nest.counterOf(phi)?.step;
      const counted = step ? sum(entering, product(this.ofLinear(step), between(0, repeats))) : anything;
      this.defined[phi.id] = loop ? intersection(counted, union(entering, seenBefore.get(phi) ?? anything)) : entering;
    }
  }

  /** Whether the counter is certain to meet the test's bound, rather than step over it or wrap round. */
  meetsBound({ test, step, bound, distance, overshoot }: ExitTest): boolean {
    const size = Math.abs(step);
    if (test.relation === 'ne') {
      const left = this.ofLinear(distance);
      return (size & (size - 1)) === 0
        ? alignmentOf(left) >= trailingZeros(size)
        : ((onlyValue(left) ?? 1) >>> 0) % size === 0;
    }
    const [[lo, hi], [least, most]] = [view(this.ofLinear(bound), test.signed), view(anything, test.signed)];
    return step > 0 ? hi + overshoot <= most : lo - overshoot >= least;
  }

  private mostRepeats(exit: ExitTest): number {
    if (!this.meetsBound(exit)) return Number.POSITIVE_INFINITY;
    const { test, step, first, bound, overshoot } = exit;
    let [, distance] = view(this.ofLinear(exit.distance), false);
    if (test.relation !== 'ne') {
      const [from, to] = [view(this.ofLinear(first), test.signed), view(this.ofLinear(bound), test.signed)];
      distance = Math.min(distance, Math.max((step > 0 ? to[1] - from[0] : from[1] - to[0]) + overshoot, 0));
    }
    return Math.floor(distance / Math.abs(step));
  }
}

export function opened({ terms, constant }: Linear): Linear {
  return [...terms].reduce(
    (total: Linear, [node, factor]) => combine(total, factor, linearize(node)),
    justConstant(constant),
  );
}
