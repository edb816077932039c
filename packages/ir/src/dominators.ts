/** A block of any graph whose blocks are numbered in reverse postorder. */
export interface Vertex<V> {
  readonly index: number;
  readonly predecessors: readonly V[];
  readonly successors: readonly V[];
}

/** Where there is a choice, a block's first successor comes first. */
export function reversePostorder<V extends Vertex<V>>(entry: V): V[] {
  const order: V[] = [];
  const seen = new Set([entry]);
  const stack = [{ block: entry, remaining: entry.successors.length }];
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    if (top.remaining === 0) {
      order.push(top.block);
      stack.pop();
      continue;
    }
    const next = top.block.successors[--top.remaining];
    if (!seen.has(next)) stack.push({ block: next, remaining: next.successors.length });
    seen.add(next);
  }
  return order.reverse();
}

/** The dominator tree. In a reducible graph, back edges do not affect it, so one sweep finds it. */
export class Dominators<V extends Vertex<V>> {
  private readonly parents: V[];
  private readonly childLists: V[][];
  /** A block dominates those whose number lies in `first..first + size`. */
  private readonly first: Uint32Array;
  private readonly size: Uint32Array;

  constructor(blocks: readonly V[]) {
    this.parents = [blocks[0]];
    this.childLists = blocks.map(() => []);
    for (const block of blocks.slice(1)) {
      // Latest first, so that the running answer climbs the tree only once.
      const forward = block.predecessors.filter(({ index }) => index < block.index).sort((a, b) => b.index - a.index);
      const parent = forward.reduce((a, b) => this.common(a, b));
      this.parents[block.index] = parent;
      this.childLists[parent.index].push(block);
    }
    this.size = new Uint32Array(blocks.length).fill(1);
    for (let i = blocks.length - 1; i > 0; i--) this.size[this.parents[i].index] += this.size[i];
    this.first = new Uint32Array(blocks.length);
    for (const [i, children] of this.childLists.entries()) {
      let next = this.first[i] + 1;
      for (const { index } of children) {
        this.first[index] = next;
        next += this.size[index];
      }
    }
  }

  /** The entry is its own parent. */
  parent(block: V): V {
    return this.parents[block.index];
  }

  /** In reverse postorder. */
  children(block: V): readonly V[] {
    return this.childLists[block.index];
  }

  dominates(a: V, b: V): boolean {
    const distance = this.first[b.index] - this.first[a.index];
    return distance >= 0 && distance < this.size[a.index];
  }

  common(first: V, second: V): V {
    let [a, b] = [first, second];
    while (a !== b) {
      if (a.index > b.index) a = this.parents[a.index];
      else b = this.parents[b.index];
    }
    return a;
  }

  /** Visits the tree depth first. What `enter` returns is called when the block's subtree is done. */
  walk(enter: (block: V) => () => void): void {
    const stack: (V | (() => void))[] = [this.parents[0]];
    for (let next = stack.pop(); next; next = stack.pop()) {
      if (typeof next === 'function') {
        next();
        continue;
      }
      stack.push(enter(next));
      for (const child of this.children(next).toReversed()) stack.push(child);
    }
  }
}
