import type { Vertex } from './dominators.js';

export interface Loop<V> {
  readonly header: V;
  /** In reverse postorder, with those of inner loops. */
  readonly blocks: V[];
  readonly children: Loop<V>[];
  parent: Loop<V> | undefined;
  /** One for an outermost loop. */
  depth: number;
}

/** The natural loops of a reducible graph. */
export class Loops<V extends Vertex<V>> {
  /** Outer loops come before the loops inside them. */
  readonly all: Loop<V>[] = [];
  private readonly innermost: (Loop<V> | undefined)[];

  constructor(blocks: readonly V[]) {
    this.innermost = blocks.map(() => undefined);
    for (let index = blocks.length - 1; index >= 0; index--) {
      const { predecessors } = blocks[index];
      if (predecessors.length === 1 && predecessors[0].index < index) continue;
      const latches = predecessors.filter((from) => from.index >= index);
      if (latches.length > 0) this.all.push(this.discover(blocks[index], latches));
    }
    if (this.all.length === 0) return;
    this.all.reverse();
    for (const loop of this.all) {
      loop.depth = (loop.parent?.depth ?? 0) + 1;
      loop.parent?.children.push(loop);
    }
    for (const block of blocks) for (let loop = this.of(block); loop; loop = loop.parent) loop.blocks.push(block);
  }

  private discover(header: V, work: V[]): Loop<V> {
    const loop: Loop<V> = { header, blocks: [], children: [], parent: undefined, depth: 0 };
    this.innermost[header.index] = loop;
    for (let block = work.pop(); block; block = work.pop()) {
      let inner = this.of(block);
      while (inner?.parent) inner = inner.parent;
      if (inner === loop) continue;
      if (inner) inner.parent = loop;
      else this.innermost[block.index] = loop;
      for (const predecessor of (inner?.header ?? block).predecessors) work.push(predecessor);
    }
    return loop;
  }

  /** The innermost loop around a block. */
  of(block: V): Loop<V> | undefined {
    return this.innermost[block.index];
  }

  headedBy(block: V): Loop<V> | undefined {
    const loop = this.of(block);
    return loop?.header === block ? loop : undefined;
  }

  depth(block: V): number {
    return this.of(block)?.depth ?? 0;
  }

  contains(loop: Loop<V>, block: V | undefined): boolean {
    let inner = block && this.of(block);
    while (inner && inner.depth > loop.depth) inner = inner.parent;
    return inner === loop;
  }
}
