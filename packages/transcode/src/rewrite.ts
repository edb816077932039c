import { type Func, type Node, type NodeType, tidy } from '@ingot/ir';
import type { Simplifier } from '@ingot/optimize';
import { Builder } from './builder.js';

/** A change of representation, in which each value becomes some number of new values: its parts. */
export interface Representation {
  partTypes(type: NodeType): readonly NodeType[];
  constantParts(node: Node, builder: Builder): Node[];
  /** The parts of the result, or undefined to keep the node with its operands' parts for operands. */
  translate(node: Node, args: readonly Node[][], builder: Builder): Node[] | undefined;
  /** A new exit with the same successors, or undefined to keep the old one likewise. */
  translateExit(exit: Node, args: readonly Node[][], builder: Builder): Node | undefined;
}

export function rewriteFunction(func: Func, representation: Representation, simplifier: Simplifier): void {
  const builder = new Builder(func, simplifier);
  const parts: Node[][] = new Array(func.nodeCount);
  const partsOf = (node: Node): Node[] =>
    parts[node.id] ?? (node.isConstant ? representation.constantParts(node, builder) : [node]);

  let count = 0;
  func.params = func.params.flatMap((param) => {
    parts[param.id] = representation
      .partTypes(param.type)
      .map((type) => func.node('param', type, [], { index: count++ }));
    return parts[param.id];
  });
  const phis = func.blocks.flatMap((block) => block.phis);
  for (const phi of phis) parts[phi.id] = representation.partTypes(phi.type).map((type) => func.node('phi', type, []));

  for (const block of func.blocks) {
    builder.nodes = [];
    for (const node of [...block.nodes, block.exit]) {
      const args = node.args.map(partsOf);
      builder.source = node.source;
      if (node === block.exit) {
        block.exit = representation.translateExit(node, args, builder) ?? node;
      } else {
        parts[node.id] = representation.translate(node, args, builder) ?? [node];
        if (parts[node.id][0] === node) builder.nodes.push(node);
      }
      node.args = ([] as Node[]).concat(...args);
    }
    block.nodes = builder.nodes;
    block.phis = block.phis.flatMap(partsOf);
  }
  for (const phi of phis)
    for (const [i, part] of parts[phi.id].entries()) part.args = phi.args.map((arg) => partsOf(arg)[i]);
  tidy(func);
}
