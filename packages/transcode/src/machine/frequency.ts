import type { Block, Func, Loops } from '@ingot/ir';

const tripsPerLoop = 8;
const coldOdds = 1 / 256;

/** Marks as cold each block from which every path ends in a trap, or that only cold blocks lead to. */
export function spreadColdness({ blocks }: Func): void {
  for (const block of blocks.toReversed()) {
    const { exit, successors, index } = block;
    block.cold ||= index > 0 && (exit.op === 'trap' || (successors.length > 0 && successors.every(({ cold }) => cold)));
  }
  for (const block of blocks.slice(1))
    block.cold ||= block.predecessors.every(({ cold, index }) => cold || index >= block.index);
}

/** How often each block runs for each call, by a guess that loops repeat and that other branches are even. */
export function estimateFrequencies({ blocks }: Func, loops: Loops<Block>): number[] {
  const frequencies = blocks.map(({ index }) => (index === 0 ? 1 : 0) as number);
  for (const block of blocks) {
    if (loops.headedBy(block)) frequencies[block.index] = Math.min(frequencies[block.index] * tripsPerLoop, 1e12);
    const loop = loops.of(block);
    const odds = block.successors.map((to) =>
      to.cold && !block.cold ? coldOdds : loop && !loops.contains(loop, to) ? 1 / tripsPerLoop : 1,
    );
    const total = odds.reduce((a, b) => a + b, 0);
    for (let i = 0; i < odds.length; i++) {
      const to = block.successors[i];
      if (to.index > block.index) frequencies[to.index] += Math.max((frequencies[block.index] * odds[i]) / total, 1e-6);
    }
  }
  return frequencies;
}
