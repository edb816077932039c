/** Moves each cheap computation down to just before its first use, which shortens its life and lengthens at most one other. */
import { type Block, Dominators, type Func, Loops, type Node } from '@ingot/ir';
import type { Pass } from '@ingot/optimize';
import { Effect } from '@ingot/wasm';

export const schedule: Pass<unknown> = {
  name: 'schedule',
  run(func) {
    const homes = findHomes(func);
    const residents = func.blocks.map((): Node[] => []);
    for (const [node, home] of homes) residents[home.index].push(node);
    for (const block of func.blocks) order(block, residents[block.index].reverse(), homes);
    return true;
  },
};

function isCheap(node: Node): boolean {
  return (
    node.effects === Effect.none &&
    node.type === 'i32' &&
    node.op !== 'project' &&
    !node.imm.call &&
    node.args.filter((arg) => !arg.isConstant && arg.op !== 'symbol').length === 1
  );
}

/** A step of a pointer stays beside the access that it may become part of. */
function followsAccess(node: Node, previous: Node | undefined): boolean {
  return (
    (previous?.op === 'load' || previous?.op === 'store') &&
    previous.args[0] === node.args[0] &&
    node.args[0].op === 'phi' &&
    node.args[0].args.includes(node)
  );
}

/** For each cheap node, the last block that comes before all its uses and is in no further loop. */
function findHomes(func: Func): Map<Node, Block> {
  const dominators = new Dominators(func.blocks);
  const loops = new Loops(func.blocks);
  const needed: (Block | undefined)[] = [];
  const need = (node: Node, at: Block): void => {
    needed[node.id] = dominators.common(needed[node.id] ?? at, at);
  };
  for (const block of func.blocks)
    for (const phi of block.phis) for (const [edge, arg] of phi.args.entries()) need(arg, block.predecessors[edge]);

  const homes = new Map<Node, Block>();
  for (const block of func.blocks.toReversed()) {
    for (const arg of block.exit.args) need(arg, block);
    for (const [i, node] of [...block.nodes.entries()].reverse()) {
      let home = block;
      if (isCheap(node) && !followsAccess(node, block.nodes[i - 1])) {
        home = needed[node.id] ?? block;
        for (let loop = loops.of(home); loop && !loops.contains(loop, block); loop = loops.of(home))
          home = dominators.parent(loop.header);
        homes.set(node, home);
      }
      for (const arg of node.args) need(arg, home);
    }
  }
  return homes;
}

function order(block: Block, residents: readonly Node[], homes: ReadonlyMap<Node, Block>): void {
  const waiting = new Set(residents);
  const nodes: Node[] = [];
  const place = (root: Node): void => {
    for (const stack = [root]; stack.length > 0; ) {
      const first = stack[stack.length - 1].args.find((arg) => waiting.delete(arg));
      if (first) stack.push(first);
      else nodes.push(stack.pop() as Node);
    }
  };
  for (const node of block.nodes) if (!homes.has(node)) place(node);
  // What the exit tests comes last of all, so that its flags can serve.
  const tested = new Set(block.exit.args.flatMap((arg) => [arg, ...arg.args]));
  for (const node of [...residents.filter((each) => !tested.has(each)), ...residents])
    if (waiting.delete(node)) place(node);
  block.nodes = nodes;
}
