import type { Sort, Term, TermKind } from './terms.js';

interface Entry extends Term {
  /** The previous term with the same hash. */
  readonly next: Entry | undefined;
}

/** Holds each distinct term once. Every proof spends most of its time here, so no key is ever spelled out. */
export class TermTable {
  private readonly chains = new Map<number, Entry>();
  private size = 0;

  intern(kind: TermKind, sort: Sort, args: readonly Term[], value: bigint, name: string): Term {
    let hash = kind.length + (value === 0n ? 0 : Number(BigInt.asIntN(32, value ^ (value >> 32n))));
    for (let i = 0; i < name.length; i++) hash = Math.imul(hash, 31) + name.charCodeAt(i);
    for (const { id } of args) hash = Math.imul(hash + id, 0x2c1b3c6d) ^ (hash >>> 15);
    hash &= 0x3fffffff;

    const next = this.chains.get(hash);
    for (let entry = next; entry; entry = entry.next) {
      const alike = entry.kind === kind && entry.sort === sort && entry.value === value && entry.name === name;
      if (alike && entry.args.length === args.length && entry.args.every((arg, i) => arg === args[i])) return entry;
    }
    const entry = { id: this.size++, kind, sort, args, value, name, next };
    this.chains.set(hash, entry);
    return entry;
  }
}
