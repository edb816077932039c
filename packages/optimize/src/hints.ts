/** What the optimizer knows of its own changes, in the form that the prover takes. */
import type { Emitted, Node } from '@ingot/ir';
import type { Hints } from '@ingot/prove';

/** For a copy taken before a pass, given the nodes that the pass then worked on. */
export function editHints(edited: readonly Node[]): Hints {
  const byId = new Map(edited.map((node) => [node.id, node]));
  return {
    counterpart: ({ id }) => byId.get(id)?.current,
    isUnmoved: ({ id }) => !byId.get(id)?.replacement,
    header: ({ id }) => id,
  };
}

/** For the function that is read back from emitted code. */
export function emitterHints({ nodes, loops, localOf }: Emitted): Hints {
  return {
    counterpart({ op, position, block, imm }) {
      if (op !== 'phi') return nodes.get(position)?.op === op ? nodes.get(position) : undefined;
      return block?.isLoopHeader
        ? loops.get(block.position)?.phis.find((phi) => localOf(phi) === imm.index)
        : undefined;
    },
    isUnmoved: () => true,
    header: ({ position }) => loops.get(position)?.id,
  };
}
