/**
 * Decides which values are in registers at each point, before any register is chosen, after Braun and Hack.
 * When there are too many, the one whose next use is farthest leaves. The result never has more residents than
 * registers, nor more across a call than the callee saves, so choosing registers afterwards cannot fail.
 *
 * A loop starts with all the values it would like. Those that it then could not keep for a whole iteration are
 * barred from its header, and the plan is made again.
 */
import type { Loops } from '@ingot/ir';
import type { Instruction, MachineBlock, MachineFunction, RegisterFile } from './code.js';
import { farAway, type NextUses } from './next-use.js';

/** What happens around one instruction, in this order. */
export interface Step {
  /** They leave before the instruction. */
  readonly evicted: number[];
  readonly reloaded: number[];
  /** They leave once the instruction has read them: its dying operands, and any evicted for its results or by a call. */
  readonly released: number[];
  /** Those leaving that are still needed, and not yet known to be in their slots. */
  readonly unsaved: number[];
  /** Results that nothing uses. */
  readonly unused: number[];
}

export interface BlockPlan {
  readonly entry: ReadonlySet<number>;
  readonly exit: ReadonlySet<number>;
  /** The residents at the exit whose slots may not hold them. */
  readonly dirty: ReadonlySet<number>;
  readonly steps: readonly Step[];
}

export interface Problem<Op> {
  readonly func: MachineFunction<Op>;
  readonly fileNumber: number;
  readonly file: RegisterFile;
  readonly loops: Loops<MachineBlock<Op>>;
  readonly nextUses: NextUses;
}

const never = Number.POSITIVE_INFINITY;
const mostAttempts = 5;

/** A value stays resident across a join if most edges have it so. One that is not wanted soon is never reloaded for that. */
const shareNeeded = (distance: number): number => (distance < farAway ? 0.499 : 0.999);

export function planResidency<Op>(problem: Problem<Op>): BlockPlan[] {
  const barred = problem.func.blocks.map(() => new Set<number>());
  for (let attempt = 1; ; attempt++) {
    const plans: BlockPlan[] = [];
    for (const block of problem.func.blocks)
      plans.push(planBlock(problem, block, chooseEntry(problem, block, plans, barred[block.index]), plans));
    if (attempt === mostAttempts || !barLosers(problem, plans, barred)) return plans;
  }
}

/** What a predecessor passes for one of a block's entry values. */
export function incoming<Op>(block: MachineBlock<Op>, edge: number): (value: number) => number {
  const args = new Map(block.phis.map((phi) => [phi.value, phi.args[edge]]));
  return (value) => args.get(value) ?? value;
}

/** The share of the given edges, by frequency, on which each value arrives in a register. */
function residentShare<Op>(
  problem: Problem<Op>,
  block: MachineBlock<Op>,
  plans: readonly BlockPlan[],
  backwards: boolean,
): (value: number) => number {
  const edges = block.predecessors.flatMap((from, edge) =>
    from.index >= block.index === backwards ? [{ from, source: incoming(block, edge) }] : [],
  );
  const total = edges.reduce((sum, { from }) => sum + from.frequency, 0);
  return (value) =>
    edges.reduce((sum, { from, source }) => {
      const passed = source(value);
      const arrives = plans[from.index].exit.has(passed) || (passed !== value && problem.func.values[passed].recipe);
      return sum + (arrives ? from.frequency / total : 0);
    }, 0);
}

function barLosers<Op>(problem: Problem<Op>, plans: readonly BlockPlan[], barred: readonly Set<number>[]): boolean {
  let changed = false;
  for (const { header } of problem.loops.all) {
    const share = residentShare(problem, header, plans, true);
    for (const value of plans[header.index].entry) {
      if (share(value) >= shareNeeded(problem.nextUses.entry[header.index].get(value) ?? 0)) continue;
      barred[header.index].add(value);
      changed = true;
    }
  }
  return changed;
}

function chooseEntry<Op>(
  problem: Problem<Op>,
  block: MachineBlock<Op>,
  plans: readonly BlockPlan[],
  barred: ReadonlySet<number>,
): number[] {
  const live = problem.nextUses.entry[block.index];
  if (block.predecessors.length <= 1)
    return [...(plans[block.predecessors[0]?.index]?.exit ?? [])].filter((value) => live.has(value));
  const share = residentShare(problem, block, plans, false);
  const isHeader = problem.loops.headedBy(block) !== undefined;
  const wanted = [...live].filter(([value, distance]) => {
    if (isHeader) return !barred.has(value) && (distance < farAway || share(value) >= 0.5);
    return share(value) >= shareNeeded(problem.func.values[value].recipe ? farAway : distance);
  });
  wanted.sort((a, b) => evictionRank(problem, ...a) - evictionRank(problem, ...b));
  return wanted.slice(0, problem.file.forTemporaries.length).map(([value]) => value);
}

/** The highest leaves first. A value with a recipe costs no store, so it counts as farther off. */
function evictionRank<Op>({ func }: Problem<Op>, value: number, distance: number): number {
  return func.values[value].recipe && distance < farAway ? Math.min(2 * distance + 4, farAway - 1) : distance;
}

/** For each instruction, the position of the next use after it of each of its operands and results. */
function usesAfter<Op>(
  { func, nextUses }: Problem<Op>,
  { instructions, index }: MachineBlock<Op>,
): { uses: number[]; defs: number[] }[] {
  const next = new Map<number, number>();
  const lookUp = (value: number): number =>
    next.get(value) ?? (nextUses.exit[index].get(value) ?? never) + instructions.length;
  const result = new Array(instructions.length);
  for (let i = instructions.length - 1; i >= 0; i--) {
    const { defs, uses, constraints } = instructions[i];
    result[i] = { defs: defs.map(lookUp), uses: uses.map(lookUp) };
    for (const value of uses) if (!(constraints.fixedUses && func.values[value].recipe)) next.set(value, i);
  }
  return result;
}

function planBlock<Op>(
  problem: Problem<Op>,
  block: MachineBlock<Op>,
  entry: readonly number[],
  plans: readonly BlockPlan[],
): BlockPlan {
  const { func, file, fileNumber } = problem;
  const capacity = file.forTemporaries.length;
  const residents = new Map(entry.map((value) => [value, problem.nextUses.entry[block.index].get(value) ?? never]));
  const phis = new Set(block.phis.map(({ value }) => value));
  const dirty = new Set(
    entry.filter((value) => phis.has(value) || block.predecessors.some(({ index }) => plans[index]?.dirty.has(value))),
  );
  const later = usesAfter(problem, block);
  const mine = (value: number): boolean => func.values[value].file === fileNumber;

  const planStep = ({ uses, defs, constraints }: Instruction<Op>, position: number): Step => {
    const step: Step = { evicted: [], reloaded: [], released: [], unsaved: [], unused: [] };
    const shrinkTo = (count: number, into: number[], spared: readonly number[]): void => {
      while (residents.size > count) {
        let [victim, worst] = [-1, -1];
        for (const [value, next] of residents) {
          const rank = spared.includes(value)
            ? -1
            : evictionRank(problem, value, next - position) + (dirty.has(value) ? 0 : 0.5);
          if (rank > worst) [victim, worst] = [value, rank];
        }
        if (victim < 0) throw new Error('an instruction needs more registers than there are');
        residents.delete(victim);
        into.push(victim);
        if (dirty.delete(victim)) step.unsaved.push(victim);
      }
    };

    if (!constraints.fixedUses) {
      for (const value of uses)
        if (mine(value) && !residents.has(value) && !step.reloaded.includes(value)) step.reloaded.push(value);
      for (const value of step.reloaded) residents.set(value, position);
    }
    // A tied result needs a register while the operands are still being read, unless its operand ends here.
    const tiedUses = constraints.tied ? uses.slice(-constraints.tied) : [];
    const copies = tiedUses.filter(
      (value, i) => mine(value) && (later[position].uses[uses.indexOf(value)] !== never || tiedUses.indexOf(value) < i),
    );
    shrinkTo(capacity - copies.length, step.evicted, uses);

    for (const [i, value] of uses.entries()) {
      if (!residents.has(value)) continue;
      residents.set(value, later[position].uses[i]);
      if (later[position].uses[i] !== never) continue;
      residents.delete(value);
      dirty.delete(value);
      step.released.push(value);
    }
    const results = defs.filter(mine);
    const room =
      constraints.clobbers === 'all' ? 0 : constraints.clobbers ? file.calleeSaved.size : capacity - results.length;
    shrinkTo(room, step.released, []);
    for (const value of results) {
      const next = later[position].defs[defs.indexOf(value)];
      if (next === never) {
        step.unused.push(value);
        continue;
      }
      dirty.add(value);
      residents.set(value, next);
    }
    return step;
  };

  const steps = block.instructions.map(planStep);
  return { entry: new Set(entry), exit: new Set(residents.keys()), dirty, steps };
}
