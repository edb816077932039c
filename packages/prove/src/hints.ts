/** What the author of a change may tell the prover. Hints only steer the search: none is believed. */
import type { Block, Func, Node } from '@ingot/ir';
import type { PhiClass } from './invariants.js';

export interface Hints {
  /** The leader's node that has the value of one of the follower's. */
  counterpart(node: Node): Node | undefined;
  /** Whether the counterpart is the node itself, left where it was. */
  isUnmoved(node: Node): boolean;
  /** The id of the leader's header for one of the follower's loops. */
  header(block: Block): number | undefined;
}

/** With no hints, all of a loop's phis of one type are supposed equal and unchanging, until shown otherwise. */
export const guessByType = (phi: Node): PhiClass => ({ name: phi.type, step: 0n });

/** The same, but a phi that is visibly counted up or down goes with those of the same step. */
export function guessBySteps(phi: Node): PhiClass {
  const next = phi.args.find(({ op, args }) => /^i\d\d\.(add|sub)$/.test(op) && args[0] === phi && args[1].isConstant);
  const step = next
    ? BigInt.asIntN(phi.type === 'i32' ? 32 : 64, next.args[1].imm.bits) * (next.op.endsWith('add') ? 1n : -1n)
    : 0n;
  return { name: `${phi.type} by ${step}`, step };
}

/** A phi goes with its counterpart if that is a phi of the paired loop. Any other is supposed never to change. */
export function guessFromHints(hints: Hints, followers: readonly Func[]): (phi: Node) => PhiClass {
  const following = new Set(followers.flatMap(({ blocks }) => blocks));
  return (phi) => {
    if (!phi.block || !following.has(phi.block)) return { name: `${phi.type} ${phi.id}` };
    const other = hints.counterpart(phi);
    const isPaired = other?.op === 'phi' && other.block?.id === hints.header(phi.block);
    if (isPaired) return { name: `${phi.type} ${other.id}` };
    return { name: `${phi.type} own ${phi.id}`, step: 0n };
  };
}

/** For two functions with the same control flow: in each block, the nodes before and after all that differs are twins. */
export function alignedHints(leader: Func, follower: Func): Hints | undefined {
  const shape = ({ blocks }: Func): string =>
    blocks.map(({ phis, successors }) => `${phis.length}:${successors.map(({ index }) => index)}`).join(' ');
  if (shape(leader) !== shape(follower)) return undefined;
  const twins = new Map<Node, Node>();
  for (const { index, all: ours } of follower.blocks) {
    const theirs = leader.blocks[index].all;
    const pairUp = (at: number): boolean => {
      const [a, b] = [ours.at(at), theirs.at(at)];
      const alike =
        a &&
        b &&
        !twins.has(a) &&
        a.op === b.op &&
        a.type === b.type &&
        a.args.every((arg, i) => arg.imm.bits === b.args[i]?.imm.bits);
      if (alike) twins.set(a, b);
      return !!alike;
    };
    for (let at = 0; pairUp(at); at++);
    for (let at = -1; pairUp(at); at--);
  }
  return {
    counterpart: (node) => twins.get(node),
    isUnmoved: () => true,
    header: ({ index }) => leader.blocks[index].id,
  };
}
