import { Loops } from '@ingot/ir';
import type { Goal } from '@ingot/optimize';
import { Assignment } from './assignment.js';
import { checkAllocation } from './checker.js';
import type { MachineFunction, RegisterFile } from './code.js';
import { colorWebs } from './coloring.js';
import { liftEdgeMoves } from './edge-moves.js';
import { findNextUses } from './next-use.js';
import { planResidency } from './residency.js';
import { planSlots } from './slots.js';
import { buildWebs } from './webs.js';

/** Allocates each register file in turn, has the result checked, and gives the size of the spill area. */
export function allocateRegisters<Op>(func: MachineFunction<Op>, files: readonly RegisterFile[], goal: Goal): number {
  const loops = new Loops(func.blocks);
  let size = 0;
  for (const [fileNumber, file] of files.entries()) {
    if (!func.values.some((value) => value.file === fileNumber)) continue;
    const problem = { func, file, fileNumber, loops, nextUses: findNextUses(func, fileNumber, loops) };
    const blocks = planResidency(problem);
    const webs = buildWebs(problem, blocks);
    const callerSaved = file.forTemporaries.length - file.calleeSaved.size;
    const bookings = colorWebs(
      webs,
      file,
      blocks.every(({ entry }) => entry.length < callerSaved),
    );
    const base = Math.ceil(size / file.slotBytes) * file.slotBytes;
    const used = new Assignment(problem, { blocks, webs, bookings, slots: planSlots(problem, blocks), base }).run();
    if (used > 0) size = base + used;
  }
  liftEdgeMoves(func, goal);
  checkAllocation(func, files);
  return size;
}
