/** A block of any graph whose blocks are numbered in reverse postorder. */
export interface Vertex<V> {
  readonly index: number;
  readonly predecessors: readonly V[];
  readonly successors: readonly V[];
}

/** The dominator tree. In a reducible graph, back edges do not affect it, so one sweep finds it. */
export class Dominators<V extends Vertex<V>> {
  private readonly parents: V[];
  private readonly preorder: V[];
  /** A block dominates those whose number lies in `first..first + size`. */
  private readonly first: Uint32Array;
  private readonly size: Uint32Array;

  constructor(blocks: readonly V[]) {
    const parents = blocks.map(() => blocks[0]);
    const size = new Uint32Array(blocks.length).fill(1);
    const first = new Uint32Array(blocks.length);
    this.parents = parents;
    this.size = size;
    this.first = first;
    for (let i = 1; i < blocks.length; i++) parents[i] = this.meet(blocks[i]);
    for (let i = blocks.length - 1; i > 0; i--) size[parents[i].index] += size[i];
    /** How much of each block's span has been given out. */
    const taken = new Uint32Array(blocks.length).fill(1);
    this.preorder = blocks.slice();
    for (let i = 1; i < blocks.length; i++) {
      const parent = parents[i].index;
      first[i] = first[parent] + taken[parent];
      taken[parent] += size[i];
      this.preorder[first[i]] = blocks[i];
    }
  }

  private meet({ predecessors, index }: V): V {
    if (predecessors.length === 1) return predecessors[0];
    // Latest first, so that the running answer climbs the tree only once.
    const forward = predecessors.filter((from) => from.index < index);
    if (forward.length > 2) forward.sort((a, b) => b.index - a.index);
    return forward.reduce((a, b) => this.common(a, b));
  }

  /** The entry is its own parent. */
  parent(block: V): V {
    return this.parents[block.index];
  }

  /** In reverse postorder. */
  children({ index }: V): V[] {
    const children: V[] = [];
    const end = this.first[index] + this.size[index];
    for (let at = this.first[index] + 1; at < end; at += this.size[this.preorder[at].index])
      children.push(this.preorder[at]);
    return children;
  }

  dominates(a: V, b: V): boolean {
    const distance = this.first[b.index] - this.first[a.index];
    return distance >= 0 && distance < this.size[a.index];
  }

  common(first: V, second: V): V {
    let a = first;
    let b = second;
    while (a !== b) {
      if (a.index > b.index) a = this.parents[a.index];
      else b = this.parents[b.index];
    }
    return a;
  }

  /**
   * Visits the tree depth first. What `enter` returns is called when the block's subtree is done. If it returns
   * nothing, the subtree is passed over.
   */
  walk(enter: (block: V) => (() => void) | undefined): void {
    const { preorder, size } = this;
    const open: { end: number; leave: () => void }[] = [];
    for (let at = 0; at < preorder.length; ) {
      const end = at + size[preorder[at].index];
      const leave = enter(preorder[at]);
      if (leave) open.push({ end, leave });
      at = leave ? at + 1 : end;
      while (open.length > 0 && open[open.length - 1].end === at) open.pop()?.leave();
    }
  }
}
