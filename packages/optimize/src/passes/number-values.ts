import { type Block, Dominators, type Func, Loops, type Node, opcodes } from '@ingot/ir';
import { Effect } from '@ingot/wasm';
import type { Pass } from '../driver.js';

/** Replaces a node by an equal one that dominates it. If the first did not trap, neither would the second. */
export const numberValues: Pass<unknown> = { name: 'number-values', run: (func) => share(func, () => true) };

/** The same, but what costs one instruction to repeat is not kept alive beyond its block, nor anything across a loop. */
export const numberValuesNearby: Pass<unknown> = {
  name: numberValues.name,
  run(func) {
    const loops = new Loops(func.blocks);
    const isCheap = ({ op, type }: Node): boolean => type === 'i32' && !/mul|div|rem|trunc|^f/.test(op);
    return share(func, (earlier, block) =>
      isCheap(earlier) ? earlier.block === block : loops.of(earlier.block as Block) === loops.of(block),
    );
  },
};

function share(func: Func, mayReach: (earlier: Node, block: Block) => boolean): boolean {
  const available = new Map<string, Node | undefined>();
  let changed = false;
  new Dominators(func.blocks).walk((block) => {
    const hidden: [string, Node | undefined][] = [];
    for (const node of [...block.phis, ...block.nodes]) {
      if ((node.effects & ~Effect.traps) !== 0) continue;
      node.resolveArgs();
      const key = node.op === 'phi' ? `${block.id} ${identity(node)}` : identity(node);
      const earlier = available.get(key);
      if (earlier && mayReach(earlier, block)) {
        node.replacement = earlier;
        changed = true;
      } else {
        hidden.push([key, earlier]);
        available.set(key, node);
      }
    }
    return () => {
      for (const [key, earlier] of hidden) available.set(key, earlier);
    };
  });
  return changed;
}

function identity({ op, type, args, imm }: Node): string {
  const ids = args.map(({ id }) => id);
  if (opcodes[op].commutes && ids[0] > ids[1]) ids.reverse();
  return op === 'phi' ? `${type} ${ids}` : `${op} ${type} ${imm.index} ${imm.offset} ${imm.trap} ${ids}`;
}
