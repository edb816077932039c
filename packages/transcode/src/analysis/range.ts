/**
 * What is known of a 32-bit value. It is congruent, modulo 2^32, to some integer from `lo` to `hi`, so a range may
 * wrap and serves signed and unsigned views alike. Its lowest `known` bits are those of `low`.
 */
export interface Range {
  readonly lo: number;
  readonly hi: number;
  readonly known: number;
  readonly low: number;
}

export type Bounds = readonly [lo: number, hi: number];

const modulus = 2 ** 32;
export const anything: Range = { lo: 0, hi: modulus - 1, known: 0, low: 0 };

const lowBits = (value: number, count: number): number => (count >= 32 ? value >>> 0 : value & (2 ** count - 1));
export const trailingZeros = (value: number): number => (value === 0 ? 32 : 31 - Math.clz32(value & -value));
const width = ({ lo, hi }: Range): number => hi - lo;

export function between(lo: number, hi: number, known = 0, low = 0): Range {
  if (!(hi - lo < modulus - 1) || Math.max(-lo, hi) > 2 ** 52)
    return known === 0 ? anything : { lo: 0, hi: modulus - 1, known, low: lowBits(low, known) };
  // The known bits may rule out the very ends.
  const [first, last] = [lo + lowBits(low - lo, known), hi - lowBits(hi - low, known)];
  const [from, to] = first <= last ? [first, last] : [lo, hi];
  const start = from | 0;
  return from === to
    ? { lo: start, hi: start, known: 32, low: start >>> 0 }
    : { lo: start, hi: start + to - from, known, low: lowBits(low, known) };
}

export const exactly = (value: number): Range => between(value, value);
export const onlyValue = ({ lo, hi }: Range): number | undefined => (lo === hi ? lo : undefined);

/** As a power of two, what the value is certain to be a multiple of. */
export const alignmentOf = ({ known, low }: Range): number => Math.min(known, trailingZeros(low));

export function view({ lo, hi }: Range, signed: boolean): Bounds {
  const least = signed ? -modulus / 2 : 0;
  const shift = lo < least ? modulus : 0;
  return hi + shift < least + modulus ? [lo + shift, hi + shift] : [least, least + modulus - 1];
}

export function union(a: Range, b: Range): Range {
  const known = Math.min(a.known, b.known, trailingZeros(a.low ^ b.low));
  const shift = Math.round((a.lo + a.hi - b.lo - b.hi) / 2 / modulus) * modulus;
  return between(Math.min(a.lo, b.lo + shift), Math.max(a.hi, b.hi + shift), known, a.low);
}

/** Where the true intersection is two pieces or none, this gives the narrower of the two ranges. */
export function intersection(a: Range, b: Range): Range {
  if (a === b || b === anything) return a;
  if (a === anything) return b;
  const { known, low } = a.known >= b.known ? a : b;
  let [lo, hi, pieces] = [0, 0, 0];
  for (let shift = -modulus; shift <= modulus; shift += modulus) {
    if (Math.max(a.lo, b.lo + shift) > Math.min(a.hi, b.hi + shift)) continue;
    [lo, hi] = [Math.max(a.lo, b.lo + shift), Math.min(a.hi, b.hi + shift)];
    pieces++;
  }
  if (pieces !== 1) ({ lo, hi } = width(a) <= width(b) ? a : b);
  return between(lo, hi, known, low);
}

export function sum(a: Range, b: Range): Range {
  return between(a.lo + b.lo, a.hi + b.hi, Math.min(a.known, b.known), a.low + b.low);
}

export function product(a: Range, b: Range): Range {
  const corners = [a.lo * b.lo, a.lo * b.hi, a.hi * b.lo, a.hi * b.hi];
  const known = Math.min(32, a.known + alignmentOf(b), b.known + alignmentOf(a));
  return between(Math.min(...corners), Math.max(...corners), known, Math.imul(a.low, b.low));
}

export const scaled = (a: Range, factor: number): Range => (factor === 1 ? a : product(a, exactly(factor)));

/** A mask of the bits that may be set. */
export function possibleBits(range: Range): number {
  const [, most] = view(range, false);
  return (most === 0 ? 0 : -1 >>> Math.clz32(most)) & (range.low | ~lowBits(-1, range.known));
}

export type Relation = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

export interface Test {
  readonly relation: Relation;
  readonly signed: boolean;
}

const negations: Record<Relation, Relation> = { eq: 'ne', ne: 'eq', lt: 'ge', ge: 'lt', gt: 'le', le: 'gt' };
const mirrors: Record<Relation, Relation> = { eq: 'eq', ne: 'ne', lt: 'gt', gt: 'lt', le: 'ge', ge: 'le' };
export const negated = ({ relation, signed }: Test): Test => ({ relation: negations[relation], signed });
export const mirrored = ({ relation, signed }: Test): Test => ({ relation: mirrors[relation], signed });

/** The values of `a` for which it could stand in the relation to some value of `b`. Undefined if there are none. */
export function satisfying(a: Range, { relation, signed }: Test, b: Range): Range | undefined {
  const excluded = onlyValue(b);
  if (relation === 'ne') {
    if (excluded === undefined) return a;
    return onlyValue(a) === excluded ? undefined : intersection(a, between(excluded + 1, excluded + modulus - 1));
  }
  const [[aLo, aHi], [bLo, bHi]] = [view(a, signed), view(b, signed)];
  const lo = relation === 'gt' ? bLo + 1 : relation === 'ge' || relation === 'eq' ? bLo : aLo;
  const hi = relation === 'lt' ? bHi - 1 : relation === 'le' || relation === 'eq' ? bHi : aHi;
  if (Math.max(lo, aLo) > Math.min(hi, aHi)) return undefined;
  if (relation !== 'eq') return intersection(a, between(Math.max(lo, aLo), Math.min(hi, aHi)));
  const apart = (b.lo - a.lo) >>> 0 > width(a) && (a.lo - b.lo) >>> 0 > width(b);
  return apart || lowBits(a.low ^ b.low, Math.min(a.known, b.known)) !== 0 ? undefined : intersection(a, b);
}
