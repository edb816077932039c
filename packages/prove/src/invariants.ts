/**
 * Loop invariants of the form "these phis are all equal", and perhaps also "each iteration adds this constant to them".
 * The second makes them their first value plus a multiple of the count of iterations, which relates one class to another.
 * A guess is only ever weakened, by splitting its classes, until it is inductive.
 */
import type { Node } from '@ingot/ir';
import type { Term } from '@ingot/smt';

export interface PhiClass {
  readonly name: string;
  /** What each iteration adds to its members, if that is supposed to be known. */
  readonly step?: bigint;
}

export interface Member {
  readonly phi: Node;
  readonly value: Term;
}

export class Invariants {
  /** Splits wait here until the round ends, so that both functions run under the same guess. */
  private readonly pending = new Map<Node, PhiClass>();
  private readonly classes = new Map<Node, PhiClass>();
  private splits = 0;
  /** Whether a class failed on entry to its loop, so that what this round found of back edges is no guide. */
  splitOnEntry = false;
  private readonly guess: (phi: Node) => PhiClass;

  constructor(guess: (phi: Node) => PhiClass) {
    this.guess = guess;
  }

  /** Whether a check has failed, which makes void all that this round derived. */
  get weakened(): boolean {
    return this.pending.size > 0;
  }

  startRound(): void {
    for (const [phi, phiClass] of this.pending) this.classes.set(phi, phiClass);
    this.pending.clear();
    this.splitOnEntry = false;
  }

  classOf(phi: Node): PhiClass {
    return this.classes.get(phi) ?? this.guess(phi);
  }

  /** Splits each class so that its members' values agree, with one another and with `kept` where it has a step. */
  check(members: readonly Member[], equal: (a: Term, b: Term) => boolean, kept?: (phi: Node) => Term): void {
    const groups = new Map<string, { value: Term; phiClass: PhiClass }[]>();
    for (const { phi, value } of members) {
      const phiClass = this.classOf(phi);
      const known = groups.get(phiClass.name) ?? [];
      groups.set(phiClass.name, known);
      if (known.length === 0 && phiClass.step !== undefined && kept) known.push({ value: kept(phi), phiClass });

      let group = known.find((other) => other.value === value) ?? known.find((other) => equal(other.value, value));
      if (!group) {
        const split = { name: `split${this.splits++}`, step: kept ? undefined : phiClass.step };
        group = { value, phiClass: known.length === 0 ? phiClass : split };
        known.push(group);
      }
      if (group.phiClass.name === phiClass.name) continue;
      this.pending.set(phi, group.phiClass);
      this.splitOnEntry ||= !kept;
    }
  }
}
