import { reversePostorder } from './dominators.js';
import type { Block, Func, Node } from './graph.js';

/** Drops unreachable blocks, replaced nodes and phis of one value, and puts the blocks in reverse postorder. */
export function tidy(func: Func): void {
  for (const block of func.blocks) block.index = -1;
  func.blocks = reversePostorder(func.entry);
  for (const [index, block] of func.blocks.entries()) block.index = index;
  for (const block of func.blocks) dropUnreachablePredecessors(block);
  while (replaceTrivialPhis(func));

  for (const block of func.blocks) {
    block.phis = settleAll(block.phis, block);
    block.nodes = settleAll(block.nodes, block);
    settle(block.exit, block);
  }
}

function settleAll(nodes: Node[], block: Block): Node[] {
  let allStay = true;
  for (const node of nodes) allStay = settle(node, block) && allStay;
  return allStay ? nodes : nodes.filter(({ replacement }) => !replacement);
}

/** Says whether the node stays. */
function settle(node: Node, block: Block): boolean {
  // What takes a node's place was written on its line.
  if (node.replacement && !node.replacement.isFloating) node.replacement.source ??= node.source;
  if (node.replacement) return false;
  node.block = block;
  node.resolveArgs();
  return true;
}

function dropUnreachablePredecessors(block: Block): void {
  const edges = block.predecessors;
  if (edges.every(({ index }) => index >= 0)) return;
  for (const phi of block.phis) phi.args = phi.args.filter((_, edge) => edges[edge].index >= 0);
  block.predecessors = edges.filter(({ index }) => index >= 0);
}

function replaceTrivialPhis(func: Func): boolean {
  let changed = false;
  for (const block of func.blocks) {
    for (const phi of block.phis) {
      if (phi.replacement) continue;
      phi.resolveArgs();
      const first = phi.args.find((arg) => arg !== phi);
      if (!phi.args.every((arg) => arg === phi || arg === first)) continue;
      phi.replacement = first;
      changed = true;
    }
  }
  return changed;
}

/**
 * Finds the phis that only pass one value round among themselves, as nested loops make them. Each is first supposed
 * to be its first operand, and is given a value of its own once two of its operands are seen to differ.
 */
export function replaceCircularPhis(func: Func): boolean {
  const phis = func.blocks.flatMap((block) => block.phis);
  const values = new Map<Node, Node>();
  const valueFor = (node: Node): Node | undefined => (node.op === 'phi' ? values.get(node) : node);
  for (let changed = true; changed; ) {
    changed = false;
    for (const phi of phis) {
      const [first, ...rest] = phi.args.flatMap((arg) => valueFor(arg) ?? []);
      const value = rest.every((other) => other === first) ? first : phi;
      changed ||= values.get(phi) !== value;
      values.set(phi, value);
    }
  }
  const circular = phis.filter((phi) => values.get(phi) !== phi);
  for (const phi of circular) phi.replacement = values.get(phi);
  return circular.length > 0;
}

/** Removes the nodes that neither matter in themselves nor feed one that does. Says whether there were any. */
export function removeUnused(func: Func, matters: (node: Node) => boolean): boolean {
  const used = new Uint8Array(func.nodeCount);
  const work: Node[] = [];
  const use = (node: Node): void => {
    if (!used[node.id]) work.push(node);
    used[node.id] = 1;
  };
  for (const block of func.blocks) {
    for (const node of block.nodes) if (matters(node)) use(node);
    use(block.exit);
  }
  for (const node of work) node.args.forEach(use);

  let changed = false;
  for (const block of func.blocks) {
    const before = block.phis.length + block.nodes.length;
    block.phis = block.phis.filter(({ id }) => used[id]);
    block.nodes = block.nodes.filter(({ id }) => used[id]);
    changed ||= block.phis.length + block.nodes.length < before;
  }
  return changed;
}

/** How often each node is an operand, by id. */
export function countUses(func: Func): Uint32Array {
  const counts = new Uint32Array(func.nodeCount);
  for (const block of func.blocks) for (const node of block.all) for (const arg of node.args) counts[arg.id]++;
  return counts;
}
