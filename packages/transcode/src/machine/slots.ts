/** Gives a stack slot to each value that is ever out of a register, and decides when it is stored there. */
import { blockStarts, Intervals, Phase } from './intervals.js';
import { type BlockPlan, incoming, type Problem } from './residency.js';

export interface Slots {
  /** Offsets from the start of this file's area. */
  readonly offsets: ReadonlyMap<number, number>;
  readonly size: number;
  /** Values to store once, where they are defined. Any other is stored where it leaves its register. */
  readonly storedAtDefinition: ReadonlySet<number>;
}

/** How many slots are tried before a new one is made, which keeps huge functions linear. */
const slotsTried = 48;

export function planSlots<Op>(problem: Problem<Op>, plans: readonly BlockPlan[]): Slots {
  const { blocks, values } = problem.func;
  const storeCosts = new Map<number, number>();
  const definitionCosts = new Map<number, number>();
  const needStore = (value: number, cost: number): void =>
    void storeCosts.set(value, (storeCosts.get(value) ?? 0) + cost);
  for (const block of blocks) {
    const { steps, entry } = plans[block.index];
    for (const { unsaved } of steps) for (const value of unsaved) needStore(value, block.frequency);
    for (const { defs } of block.instructions) for (const value of defs) definitionCosts.set(value, block.frequency);
    for (const { value } of block.phis) {
      if (entry.has(value)) definitionCosts.set(value, block.frequency);
      else if (values[value].file === problem.fileNumber) needStore(value, 0);
    }
    for (const from of block.predecessors)
      for (const value of leftBehind(problem, plans, from.index, block.index)) needStore(value, from.frequency);
  }
  const storedAtDefinition = new Set(
    [...storeCosts]
      .filter(([value, cost]) => (definitionCosts.get(value) ?? Number.NaN) <= cost * 1.01)
      .map(([value]) => value),
  );
  return { storedAtDefinition, ...packSlots(problem, liveRanges(problem, new Set(storeCosts.keys()))) };
}

/** The values that must be stored on an edge: live beyond it, but not resident there. */
export function leftBehind<Op>(
  { func, nextUses }: Problem<Op>,
  plans: readonly BlockPlan[],
  from: number,
  to: number,
): number[] {
  const isPhi = (value: number): boolean => func.blocks[to].phis.some((phi) => phi.value === value);
  return [...plans[from].dirty].filter(
    (value) => nextUses.entry[to].has(value) && !plans[to].entry.has(value) && !isPhi(value),
  );
}

function liveRanges<Op>({ func, nextUses }: Problem<Op>, wanted: ReadonlySet<number>): Map<number, Intervals> {
  const ranges = new Map([...wanted].map((value) => [value, new Intervals()]));
  const starts = blockStarts(func.blocks);
  for (const { index, instructions, phis } of wanted.size > 0 ? func.blocks : []) {
    const ends = new Map<number, number>();
    for (const value of nextUses.exit[index].keys()) if (wanted.has(value)) ends.set(value, starts[index + 1]);
    for (let i = instructions.length - 1; i >= 0; i--) {
      const at = starts[index] + i * Phase.count;
      for (const value of instructions[i].defs) {
        ranges.get(value)?.add(at + Phase.write, ends.get(value) ?? 0);
        ends.delete(value);
      }
      for (const value of instructions[i].uses)
        if (wanted.has(value) && !ends.has(value)) ends.set(value, at + Phase.clobber);
    }
    for (const { value } of phis) if (wanted.has(value) && !ends.has(value)) ends.set(value, starts[index] + 1);
    for (const [value, end] of ends) ranges.get(value)?.add(starts[index], end);
  }
  return ranges;
}

/** A phi shares a slot with its operands where it can, which saves copying from memory to memory. */
function packSlots<Op>(
  { func, file }: Problem<Op>,
  ranges: ReadonlyMap<number, Intervals>,
): Pick<Slots, 'offsets' | 'size'> {
  const groups = new Map([...ranges].map(([value, intervals]) => [value, { members: [value], intervals }]));
  const edges = func.blocks.flatMap((block) =>
    block.phis.length > 0
      ? block.predecessors.map((from, edge) => ({ block, from, source: incoming(block, edge) }))
      : [],
  );
  for (const { block, source } of edges.sort((a, b) => b.from.frequency - a.from.frequency)) {
    for (const { value } of block.phis) {
      const [a, b] = [groups.get(value), groups.get(source(value))];
      if (!a || !b || a === b || a.intervals.overlaps(b.intervals)) continue;
      const [small, large] = a.members.length < b.members.length ? [a, b] : [b, a];
      large.intervals.addAll(small.intervals);
      for (const member of small.members) large.members.push(member);
      for (const member of small.members) groups.set(member, large);
    }
  }

  const offsets = new Map<number, number>();
  const slots: Intervals[] = [];
  let cursor = 0;
  for (const { members, intervals } of [...new Set(groups.values())].sort(
    (a, b) => a.intervals.start - b.intervals.start,
  )) {
    let tried = 0;
    for (; tried < Math.min(slots.length, slotsTried) && slots[cursor].overlaps(intervals); tried++)
      cursor = (cursor + 1) % slots.length;
    const slot = tried < Math.min(slots.length, slotsTried) ? cursor : slots.push(new Intervals()) - 1;
    slots[slot].addAll(intervals);
    for (const member of members) offsets.set(member, slot * file.slotBytes);
  }
  return { offsets, size: slots.length * file.slotBytes };
}
