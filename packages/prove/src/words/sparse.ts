/** An immutable array with holes. Versions share what they have in common, so comparing two costs only their differences. */

type Branch<T> = readonly (Branch<T> | T | undefined)[];

const fanBits = 4;
const fan = 1 << fanBits;
const emptyBranch: Branch<never> = Array(fan).fill(undefined);

export class Sparse<T> {
  private readonly root: Branch<T>;
  /** The shift that gives a key's place in the root. */
  private readonly shift: number;

  constructor(root: Branch<T> = emptyBranch, shift = 0) {
    this.root = root;
    this.shift = shift;
  }

  get(key: number): T | undefined {
    let branch = this.root[key >>> this.shift];
    for (let shift = this.shift - fanBits; shift >= 0 && branch; shift -= fanBits)
      branch = (branch as Branch<T>)[(key >>> shift) & (fan - 1)];
    return branch as T | undefined;
  }

  with(key: number, value: T | undefined): Sparse<T> {
    let height = this.shift;
    while (key >>> height >= fan) height += fanBits;
    const put = (branch: Branch<T>, shift: number): Branch<T> => {
      const copy = branch.slice();
      const at = (key >>> shift) & (fan - 1);
      copy[at] = shift === 0 ? value : put((branch[at] as Branch<T> | undefined) ?? emptyBranch, shift - fanBits);
      return copy;
    };
    return new Sparse(put(this.rootAt(height), height), height);
  }

  private rootAt(height: number): Branch<T> {
    let { root } = this;
    for (let shift = this.shift; shift < height; shift += fanBits) root = emptyBranch.with(0, root as never);
    return root;
  }

  /** In order, the keys at which they do not all hold the same. */
  static differences<T>(versions: readonly Sparse<T>[]): number[] {
    const keys: number[] = [];
    const visit = (parts: readonly unknown[], first: number, shift: number): void => {
      if (parts.every((part) => part === parts[0])) return;
      if (shift < 0) keys.push(first);
      for (let at = 0; shift >= 0 && at < fan; at++)
        visit(
          parts.map((part) => (part as Branch<T> | undefined)?.[at]),
          first + (at << shift),
          shift - fanBits,
        );
    };
    const height = versions.reduce((most, { shift }) => Math.max(most, shift), 0);
    visit(
      versions.map((version) => version.rootAt(height)),
      0,
      height,
    );
    return keys;
  }

  keys(): number[] {
    return Sparse.differences([this, new Sparse<T>()]);
  }
}
