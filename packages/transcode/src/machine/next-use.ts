/** Liveness with distances: for each live value, how many instructions away its next use is. */
import type { Loops } from '@ingot/ir';
import type { MachineBlock, MachineFunction } from './code.js';

export type Distances = Map<number, number>;

/** Leaving a loop, or entering cold code, counts as a long way. */
export const farAway = 100_000;
/** A value with a recipe need not be tracked at all, so only the nearest few are. */
const recipesTracked = 24;

export interface NextUses {
  /** By block. A block's own phis are among its entries. */
  readonly entry: readonly Distances[];
  readonly exit: readonly Distances[];
}

export function findNextUses<Op>(func: MachineFunction<Op>, file: number, loops: Loops<MachineBlock<Op>>): NextUses {
  const { blocks, values } = func;
  const entry: Distances[] = blocks.map(() => new Map());
  const exit: Distances[] = blocks.map(() => new Map());

  const atExit = (block: MachineBlock<Op>): Distances => {
    const distances: Distances = new Map();
    const loop = loops.of(block);
    for (const successor of block.successors) {
      const leaves = (loop && !loops.contains(loop, successor)) || (successor.cold && !block.cold);
      const note = (value: number, distance: number): void =>
        void distances.set(
          value,
          Math.min(distances.get(value) ?? Number.POSITIVE_INFINITY, distance + (leaves ? farAway : 0)),
        );
      const phis = new Set(successor.phis.map(({ value }) => value));
      for (const [value, distance] of entry[successor.index]) if (!phis.has(value)) note(value, distance);
      const edge = phis.size > 0 ? successor.predecessors.indexOf(block) : 0;
      for (const { value, args } of successor.phis) {
        if (values[value].file === file && !values[args[edge]].recipe)
          note(args[edge], entry[successor.index].get(value) ?? 0);
      }
    }
    return distances;
  };

  const atEntry = ({ instructions, index }: MachineBlock<Op>): Distances => {
    const distances: Distances = new Map();
    for (const [value, distance] of exit[index]) distances.set(value, distance + instructions.length);
    for (let i = instructions.length - 1; i >= 0; i--) {
      const { defs, uses, constraints } = instructions[i];
      for (const value of defs) distances.delete(value);
      // A call makes such an operand straight in its register, so that use is no reason to hold it.
      for (const value of uses)
        if (values[value].file === file && !(constraints.fixedUses && values[value].recipe)) distances.set(value, i);
    }
    for (const value of distances.keys()) if (values[value].isTrivial) distances.delete(value);
    if (distances.size <= recipesTracked) return distances;
    const recipes = [...distances].filter(([value]) => values[value].recipe);
    if (recipes.length > recipesTracked)
      for (const [value] of recipes.sort((a, b) => a[1] - b[1]).slice(recipesTracked)) distances.delete(value);
    return distances;
  };

  const needed = (distances: Distances): number =>
    [...distances.keys()].filter((value) => !values[value].recipe).length;
  for (let round = 0, grew = true; grew; round++) {
    grew = round === 0 && loops.all.length > 0;
    for (const block of blocks.toReversed()) {
      exit[block.index] = atExit(block);
      const distances = atEntry(block);
      if (loops.headedBy(block)) grew ||= needed(distances) > needed(entry[block.index]);
      entry[block.index] = distances;
    }
  }
  return { entry, exit };
}
