/** A web is one unbroken stay of a value in a register, across however many blocks. */
import { noRegister } from './code.js';
import { blockStarts, Intervals, Phase } from './intervals.js';
import { type BlockPlan, incoming, type Problem } from './residency.js';

export class Web {
  intervals = new Intervals();
  /** How much is saved by giving it a register that has short encodings. */
  weight = 0;
  spansBlocks = false;
  /** Registers that calls and returns want it in, with how often. */
  readonly wishes = new Map<number, number>();
  /** Webs whose register it would gain a little by sharing. */
  readonly friends: Web[] = [];
  register = noRegister;
  private merged: Web | undefined;

  get root(): Web {
    let web: Web = this;
    while (web.merged) web = web.merged;
    if (this.merged) this.merged = web;
    return web;
  }

  /** Both must be roots, and must not overlap. */
  merge(other: Web): void {
    const [small, large] = this.intervals.count < other.intervals.count ? [this, other] : [other, this];
    large.intervals.addAll(small.intervals);
    large.weight += small.weight;
    large.spansBlocks ||= small.spansBlocks;
    for (const [register, weight] of small.wishes) large.wish(register, weight);
    for (const friend of small.friends) large.friends.push(friend);
    small.merged = large;
  }

  wish(register: number, weight: number): void {
    this.wishes.set(register, (this.wishes.get(register) ?? 0) + weight);
  }
}

/** Two webs between which a move is needed unless they share a register. */
export interface Affinity {
  readonly a: Web;
  readonly b: Web;
  readonly weight: number;
}

export interface Webs {
  readonly all: Web[];
  readonly affinities: Affinity[];
  /** Where calls overwrite the caller-saved registers. */
  readonly calls: Intervals;
  /** For each block, the web of each value resident on entry. */
  readonly atEntry: Map<number, Web>[];
  /** For each block, the webs that begin in it, in order: each step's reloads, then its results. */
  readonly begun: Web[][];
}

export function buildWebs<Op>({ func, fileNumber }: Problem<Op>, plans: readonly BlockPlan[]): Webs {
  const webs: Webs = { all: [], affinities: [], calls: new Intervals(), atEntry: [], begun: [] };
  const starts = blockStarts(func.blocks);
  const atExit: Map<number, Web>[] = [];

  for (const { index, instructions, frequency } of func.blocks) {
    const open = new Map<number, Web>();
    const since = new Map<number, number>();
    const begun: Web[] = [];
    const begin = (value: number, position: number): Web => {
      const web = new Web();
      webs.all.push(web);
      open.set(value, web);
      since.set(value, position);
      return web;
    };
    const end = (value: number, position: number): void => {
      open.get(value)?.intervals.add(since.get(value) ?? 0, position);
      open.delete(value);
    };
    for (const value of plans[index].entry) begin(value, starts[index]).spansBlocks = true;
    webs.atEntry.push(new Map(open));
    webs.begun.push(begun);

    for (const [i, { uses, defs, constraints }] of instructions.entries()) {
      const at = starts[index] + i * Phase.count;
      const step = plans[index].steps[i];
      const weight = constraints.takesAny || constraints.fixedUses ? 0.1 : 1;
      for (const value of step.evicted) end(value, at + Phase.read);
      for (const value of step.reloaded) begun.push(begin(value, at + Phase.read));
      const operands = uses.map((value) => open.get(value));
      for (const [k, web] of operands.entries()) {
        if (web) web.weight += weight;
        if (constraints.fixedUses) web?.wish(constraints.fixedUses[k], frequency);
      }
      for (const value of step.released) end(value, at + Phase.clobber);
      if (constraints.clobbers) webs.calls.add(at + Phase.clobber, at + Phase.write);

      for (const [k, value] of defs.entries()) {
        if (func.values[value].file !== fileNumber) continue;
        const web = begin(value, at + Phase.write);
        const source = k < (constraints.tied ?? 0) ? operands[uses.length - (constraints.tied ?? 0) + k] : undefined;
        begun.push(web);
        web.weight += weight;
        if (source) webs.affinities.push({ a: web, b: source, weight: frequency });
        if (constraints.fixedDefs) web.wish(constraints.fixedDefs[k], frequency);
        if (constraints.prefersShared && operands[0]) web.friends.push(operands[0]);
      }
      for (const value of step.unused) end(value, at + Phase.count);
    }
    atExit.push(new Map(open));
    for (const value of [...open.keys()]) end(value, starts[index + 1]);
  }

  for (const block of func.blocks) {
    for (const [edge, from] of block.predecessors.entries()) {
      const source = incoming(block, edge);
      const phis = new Set(block.phis.map(({ value }) => value));
      for (const [value, web] of webs.atEntry[block.index]) {
        const arriving = atExit[from.index].get(source(value));
        if (!arriving) continue;
        if (phis.has(value)) webs.affinities.push({ a: web, b: arriving, weight: from.frequency });
        else if (web.root !== arriving.root) web.root.merge(arriving.root);
      }
    }
  }
  return webs;
}
