/**
 * Turns a reducible graph back into blocks, loops and ifs, after Ramsey's "Beyond Relooper". The code follows the
 * dominator tree. A block that several edges reach, or that a switch reaches, or that follows a loop, is placed after
 * the `end` of a wasm block that encloses all the branches to it.
 */
import { type Instruction, instruction } from '@ingot/wasm';
import { Dominators } from '../dominators.js';
import type { Block, Func } from '../graph.js';
import { Loops } from '../loops.js';

export interface BlockWriter {
  /** The block's nodes, then its exit if that leaves the function, else the exit's operands. */
  body(block: Block): Instruction[];
  /** What must run on an edge of a branch or switch to feed the target's phis. */
  edge(from: Block, to: Block): Instruction[];
}

type Task = () => void;

export function structure(func: Func, writer: BlockWriter): Instruction[] {
  return new Structurer(func, writer).run();
}

class Structurer {
  private readonly func: Func;
  private readonly writer: BlockWriter;
  private readonly code: Instruction[] = [];
  /** The tree can be as deep as the function is long, so work waits here rather than on the call stack. */
  private readonly tasks: Task[] = [];
  private readonly labels = new Map<Block, number>();
  private depth = 0;
  /** For each block, the labelled blocks placed after it: those within its own loop, and those after that loop. */
  private readonly followers: { inside: Block[]; outside: Block[] }[];
  private readonly labelled = new Set<Block>();
  private readonly loops: Loops<Block>;

  constructor(func: Func, writer: BlockWriter) {
    this.func = func;
    this.writer = writer;
    this.loops = new Loops(func.blocks);
    this.followers = func.blocks.map(() => ({ inside: [], outside: [] }));
    const dominators = new Dominators(func.blocks);
    for (const block of func.blocks.slice(1)) {
      const parent = dominators.parent(block);
      let left: Block | undefined;
      for (let loop = this.loops.of(parent); loop && !this.loops.contains(loop, block); loop = loop.parent)
        left = loop.header;
      const entries = block.predecessors.filter(({ index }) => index < block.index).length;
      if (!left && entries === 1 && parent.exit.op !== 'switch') continue;
      this.labelled.add(block);
      if (left) this.followers[left.index].outside.push(block);
      else this.followers[parent.index].inside.push(block);
    }
  }

  run(): Instruction[] {
    this.place(this.func.entry, undefined);
    for (let task = this.tasks.pop(); task; task = this.tasks.pop()) task();
    return this.code;
  }

  private later(...tasks: Task[]): void {
    for (const task of tasks.toReversed()) this.tasks.push(task);
  }

  private append(code: readonly Instruction[]): void {
    for (const each of code) this.code.push(each);
  }

  /** Opens a construct, and gives the number by which a branch names it. */
  private open(op: 'block' | 'loop' | 'if'): number {
    this.code.push(instruction(op));
    return this.depth++;
  }

  private readonly close = (): void => {
    this.code.push(instruction('end'));
    this.depth--;
  };

  private distance(label: number | undefined): number {
    return this.depth - 1 - (label as number);
  }

  /** `next` is the block that control reaches by running off the end of this code. */
  private place(block: Block, next: Block | undefined): void {
    const { inside, outside } = this.followers[block.index];
    const afterLoop = this.enclose(outside, next);
    if (this.loops.headedBy(block)) {
      this.labels.set(block, this.open('loop'));
      this.later(this.close);
    }
    const afterBody = this.enclose(inside, afterLoop);
    if (block.exit.op === 'switch') {
      this.switch(block, afterBody);
      return;
    }
    this.append(this.writer.body(block));
    if (block.exit.op === 'jump') this.goTo(block, block.successors[0], afterBody);
    if (block.exit.op === 'branch') this.branch(block, afterBody);
  }

  /** Opens a wasm block for each follower, queues the followers, and says what the enclosed code runs into. */
  private enclose(followers: readonly Block[], next: Block | undefined): Block | undefined {
    return followers.reduceRight((after: Block | undefined, follower) => {
      this.labels.set(follower, this.open('block'));
      this.later(this.close, () => this.place(follower, after));
      return follower;
    }, next);
  }

  private hasLabel(from: Block, to: Block): boolean {
    return to.index <= from.index || this.labelled.has(to);
  }

  private goTo(from: Block, to: Block, next: Block | undefined): void {
    if (!this.hasLabel(from, to)) this.later(() => this.place(to, next));
    else if (to !== next || to.index <= from.index)
      this.code.push(instruction('br', { index: this.distance(this.labels.get(to)) }));
  }

  private branch(from: Block, next: Block | undefined): void {
    const arms = from.successors.map((to) => ({ to, moves: this.writer.edge(from, to) }));
    const follow =
      ({ to, moves }: (typeof arms)[number], after: Block | undefined): Task =>
      () => {
        this.append(moves);
        this.goTo(from, to, after);
      };
    const isBare = ({ to, moves }: (typeof arms)[number]): boolean => moves.length === 0 && this.hasLabel(from, to);
    const cost = (arm: (typeof arms)[number]): number =>
      isBare(arm) ? Number(arm.to === next) : this.hasLabel(from, arm.to) ? 2 : 3;
    if (cost(arms[1]) < cost(arms[0])) {
      arms.reverse();
      if (this.code.at(-1)?.op === 'i32.eqz') this.code.pop();
      else this.code.push(instruction('i32.eqz'));
    }
    if (isBare(arms[0])) {
      this.code.push(instruction('br_if', { index: this.distance(this.labels.get(arms[0].to)) }));
      this.later(follow(arms[1], next));
    } else {
      this.open('if');
      this.later(follow(arms[0], undefined), this.close, follow(arms[1], next));
    }
  }

  private switch(from: Block, next: Block | undefined): void {
    const arms = from.successors.map((to) => ({ to, moves: this.writer.edge(from, to) }));
    const detours = arms.filter(({ moves }) => moves.length > 0);
    const labels = new Map(detours.map(({ to }) => [to, this.open('block')]));
    this.append(this.writer.body(from));
    const targets = from.exit.imm.cases.map((arm) =>
      this.distance(labels.get(arms[arm].to) ?? this.labels.get(arms[arm].to)),
    );
    this.code.push(instruction('br_table', { labels: targets }));
    for (const [i, { to, moves }] of [...detours.entries()].reverse()) {
      this.close();
      this.append(moves);
      this.goTo(from, to, i === 0 ? next : undefined);
    }
  }
}
