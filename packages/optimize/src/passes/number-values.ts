import { Dominators, type Node, opcodes } from '@ingot/ir';
import { Effect } from '@ingot/wasm';
import type { Pass } from '../driver.js';

/** Replaces a node by an equal one that dominates it. If the first did not trap, neither would the second. */
export const numberValues: Pass<unknown> = {
  name: 'number-values',
  run(func) {
    const available = new Map<string, Node>();
    let changed = false;
    new Dominators(func.blocks).walk((block) => {
      const added: string[] = [];
      for (const node of [...block.phis, ...block.nodes]) {
        if ((node.effects & ~Effect.traps) !== 0) continue;
        node.resolveArgs();
        const key = node.op === 'phi' ? `${block.id} ${identity(node)}` : identity(node);
        node.replacement = available.get(key);
        changed ||= node.replacement !== undefined;
        if (node.replacement) continue;
        available.set(key, node);
        added.push(key);
      }
      return () => {
        for (const key of added) available.delete(key);
      };
    });
    return changed;
  },
};

function identity({ op, type, args, imm }: Node): string {
  const ids = args.map(({ id }) => id);
  if (opcodes[op].commutes && ids[0] > ids[1]) ids.reverse();
  return `${op} ${type} ${imm.index} ${imm.offset} ${imm.trap} ${ids}`;
}
