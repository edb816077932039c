/**
 * A map from virtual registers, in order of insertion. The allocator keeps several for each block, of about as many
 * entries as there are registers. At that size two arrays are searched as fast as a `Map`, and copied and walked far faster.
 */
export class ValueMap<T> {
  readonly keys: number[];
  readonly items: T[];

  constructor(keys: number[] = [], items: T[] = []) {
    this.keys = keys;
    this.items = items;
  }

  get size(): number {
    return this.keys.length;
  }

  has(value: number): boolean {
    return this.keys.includes(value);
  }

  get(value: number): T | undefined {
    const at = this.keys.indexOf(value);
    return at < 0 ? undefined : this.items[at];
  }

  set(value: number, item: T): void {
    const at = this.keys.indexOf(value);
    if (at >= 0) {
      this.items[at] = item;
    } else {
      this.keys.push(value);
      this.items.push(item);
    }
  }

  /** Gives what it removed. */
  take(value: number): T | undefined {
    const at = this.keys.indexOf(value);
    if (at < 0) return undefined;
    const item = this.items[at];
    removeAt(this.keys, at);
    removeAt(this.items, at);
    return item;
  }

  copy(): ValueMap<T> {
    return new ValueMap(this.keys.slice(), this.items.slice());
  }
}

function removeAt(list: unknown[], at: number): void {
  for (let i = at + 1; i < list.length; i++) list[i - 1] = list[i];
  list.pop();
}

/** Says whether the value was there. */
export function removeValue(list: number[], value: number): boolean {
  const at = list.indexOf(value);
  if (at >= 0) removeAt(list, at);
  return at >= 0;
}
