import type { Goal } from '@ingot/optimize';
import type { MachineFunction } from './code.js';

/**
 * A block that holds only an edge's moves costs a jump. Where the other way out of the branch does not mind them, and it
 * pays, they go ahead of the branch instead.
 */
export function liftEdgeMoves<Op>({ blocks }: MachineFunction<Op>, goal: Goal): void {
  for (const { successors, instructions } of blocks.filter((block) => block.successors.length === 2)) {
    const [test, branch] = instructions.slice(-2);
    for (const [edge, other] of [successors, successors.toReversed()]) {
      const moves = edge.instructions[0].before;
      const written = moves.map(({ to }) => (to.kind === 'register' ? to.register : undefined));
      const isOnlyMoves = edge.instructions.length === 1 && edge.successors.length === 1 && moves.length > 0;
      const pays = goal === 'size' || edge.frequency * 1.01 >= moves.length * other.frequency;
      if (
        !branch ||
        branch.uses.length > 0 ||
        !isOnlyMoves ||
        !pays ||
        written.some((register) => register === undefined || other.occupied.has(register))
      )
        continue;
      // Ahead of a comparison too, they are free to use encodings that set the flags.
      const isClear =
        test.defs.length === 0 &&
        !test.constraints.fixedUses &&
        !test.useRegisters.some((register) => written.includes(register));
      (isClear && branch.before.length === 0 ? test : branch).before.push(...moves.splice(0));
      break;
    }
  }
}
