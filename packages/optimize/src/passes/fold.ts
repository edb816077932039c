import type { Node } from '@ingot/ir';
import type { Pass } from '../driver.js';
import type { Rule } from '../rules/rule.js';
import { Simplifier } from '../rules/simplifier.js';

/** Constant folding and the given rewrite rules, in one sweep: operands are simplified before their users. */
export function foldWith(rules: readonly Rule[]): Pass<unknown> {
  const simplifier = new Simplifier(rules);
  return {
    name: 'fold',
    run(func) {
      let changed = false;
      for (const block of func.blocks) {
        const nodes: Node[] = [];
        for (const node of block.nodes) {
          node.resolveArgs();
          const firstNew = nodes.length;
          node.replacement = simplifier.simplify(func, nodes, node.op, node.type, node.args);
          for (let i = firstNew; i < nodes.length; i++) nodes[i].source = node.source;
          if (node.replacement) changed = true;
          else nodes.push(node);
        }
        block.nodes = nodes;
      }
      return changed;
    },
  };
}
