import { type Loop, Loops } from '@ingot/ir';
import type { MachineBlock } from './code.js';

/** Orders blocks so that each loop is in one piece, likely edges fall through, and cold code comes last. */
export function layOutBlocks<Op>(blocks: readonly MachineBlock<Op>[]): MachineBlock<Op>[] {
  type Block = MachineBlock<Op>;
  const loops = new Loops(blocks);
  const waitingFor = blocks.map(
    (block) => block.predecessors.filter((from) => from.index < block.index && (!from.cold || block.cold)).length,
  );
  const placed = new Uint8Array(blocks.length);
  const order: Block[] = [];

  const placeRegion = (members: readonly Block[], region: Loop<Block> | undefined): void => {
    const belongs = (block: Block): boolean =>
      !placed[block.index] && !block.cold && (!region || loops.contains(region, block));
    for (const first of members) {
      for (let next: Block | undefined = first; next && belongs(next); ) {
        const inner = loops.headedBy(next);
        if (inner && inner !== region) placeRegion(inner.blocks, inner);
        else place(next);
        next = undefined;
        for (const to of order[order.length - 1].successors)
          if (belongs(to) && waitingFor[to.index] === 0 && (!next || to.frequency > next.frequency * 1.01)) next = to;
      }
    }
  };
  const place = (block: Block): void => {
    placed[block.index] = 1;
    order.push(block);
    for (const to of block.successors) if (to.index > block.index) waitingFor[to.index]--;
  };

  placeRegion(blocks, undefined);
  return order.concat(blocks.filter((block) => !placed[block.index]));
}
