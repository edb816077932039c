import { Dominators, type Func, type Node } from '@ingot/ir';
import type { Pass } from '@ingot/optimize';
import { Effect } from '@ingot/wasm';
import { stateSymbol } from '../lower/instance.js';
import { region } from '../lower/usage.js';

/** A global or a size has a region to itself, so a load of it can take the value last loaded or stored. */
export const forwardState: Pass<unknown> = {
  name: 'forward-state',
  run(func) {
    const changing = regionsChanged(func);
    const atExit: Map<string, Node>[] = [];
    const dominators = new Dominators(func.blocks);
    let changed = false;
    for (const block of func.blocks) {
      const inherited = [...(atExit[dominators.parent(block).index] ?? [])];
      const known = new Map(
        block.predecessors.length > 1 ? inherited.filter(([name]) => changing && !changing.has(name)) : inherited,
      );
      for (const node of block.nodes) {
        const { op, imm } = node;
        if (isStateAccess(node)) {
          node.replacement = op === 'load' ? known.get(imm.region) : undefined;
          changed ||= node.replacement !== undefined;
          known.set(imm.region, op === 'load' ? node.current : node.args[1]);
        } else if (node.effects & Effect.calls) {
          for (const name of known.keys()) if (imm.call?.writes?.has(name) ?? true) known.delete(name);
        }
      }
      atExit.push(known);
    }
    return changed;
  },
};

export function isStateAccess({ op, args, imm }: Node): boolean {
  return (
    (op === 'load' || op === 'store') &&
    args[0].op === 'symbol' &&
    args[0].imm.symbol === stateSymbol &&
    imm.region !== region.overflow
  );
}

/** Undefined if it may change any. */
function regionsChanged(func: Func): Set<string> | undefined {
  const writers = func.find(({ effects }) => (effects & Effect.writes) !== 0);
  if (writers.some(({ op, imm }) => op !== 'store' && !imm.call?.writes)) return undefined;
  return new Set(writers.flatMap(({ op, imm }) => (op === 'store' ? [imm.region] : [...(imm.call?.writes ?? [])])));
}
