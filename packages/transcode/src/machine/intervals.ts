/** A set of positions in the code, as sorted, disjoint, half-open ranges. */
export class Intervals {
  /** Starts and ends in turn. */
  private bounds: number[] = [];

  get count(): number {
    return this.bounds.length >> 1;
  }

  get start(): number {
    return this.bounds[0];
  }

  get end(): number {
    return this.bounds[this.bounds.length - 1];
  }

  /** The index of the start of the first range that ends after `position`. */
  private search(position: number): number {
    const { bounds } = this;
    let low = 0;
    for (let high = bounds.length >> 1; low < high; ) {
      const middle = (low + high) >> 1;
      if (bounds[2 * middle + 1] <= position) low = middle + 1;
      else high = middle;
    }
    return 2 * low;
  }

  /** The first member at or after `position`. */
  nextFrom(position: number): number {
    const at = this.search(position);
    return at < this.bounds.length ? Math.max(position, this.bounds[at]) : Number.POSITIVE_INFINITY;
  }

  /** The range must not overlap any that is here. */
  add(start: number, end: number): void {
    const { bounds } = this;
    if (end <= start) return;
    if (bounds.length === 0) {
      // Most sets stay this small, and a push would leave room for many more.
      this.bounds = [start, end];
      return;
    }
    const at = this.search(start);
    const joinsBefore = at > 0 && bounds[at - 1] === start;
    const joinsAfter = at < bounds.length && bounds[at] === end;
    if (joinsBefore && joinsAfter) bounds.splice(at - 1, 2);
    else if (joinsBefore) bounds[at - 1] = end;
    else if (joinsAfter) bounds[at] = start;
    else if (at === bounds.length) bounds.push(start, end);
    else bounds.splice(at, 0, start, end);
  }

  addAll({ bounds }: Intervals): void {
    for (let i = 0; i < bounds.length; i += 2) this.add(bounds[i], bounds[i + 1]);
  }

  overlaps(other: Intervals): boolean {
    const { bounds } = other;
    if (bounds.length > this.bounds.length) return other.overlaps(this);
    for (let i = 0; i < bounds.length; i += 2) {
      const at = this.search(bounds[i]);
      if (at === this.bounds.length) return false;
      if (this.bounds[at] < bounds[i + 1]) return true;
    }
    return false;
  }
}

/**
 * Each instruction has four positions: evicted values are still there at the first, reloaded ones and operands at the
 * second, a call overwrites registers at the third, and results appear at the fourth.
 */
export const Phase = { read: 1, clobber: 2, write: 3, count: 4 } as const;

/** The position of each block's first instruction, and last of all the end of the function. */
export function blockStarts(blocks: readonly { readonly instructions: readonly unknown[] }[]): number[] {
  const starts = [0];
  for (const { instructions } of blocks) starts.push(starts[starts.length - 1] + instructions.length * Phase.count);
  return starts;
}
