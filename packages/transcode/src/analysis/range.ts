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

const lowBits = (value: number, count: number): number => (count >= 32 ? value >>> 0 : value & ~(-1 << count));
export const trailingZeros = (value: number): number => (value === 0 ? 32 : 31 - Math.clz32(value & -value));
const width = ({ lo, hi }: Range): number => hi - lo;

export function between(lo: number, hi: number, known = 0, low = 0): Range {
  if (!(hi - lo < modulus - 1) || Math.max(-lo, hi) > 2 ** 52)
    return known === 0 ? anything : { lo: 0, hi: modulus - 1, known, low: lowBits(low, known) };
  // The known bits may rule out the very ends.
  const first = lo + lowBits(low - lo, known);
  const last = hi - lowBits(hi - low, known);
  const from = first <= last ? first : lo;
  const to = first <= last ? last : hi;
  return from === to ? exactly(from) : { lo: from | 0, hi: (from | 0) + (to - from), known, low: lowBits(low, known) };
}

export const exactly = (value: number): Range => ({ lo: value | 0, hi: value | 0, known: 32, low: value >>> 0 });
export const onlyValue = ({ lo, hi }: Range): number | undefined => (lo === hi ? lo : undefined);

/** As a power of two, what the value is certain to be a multiple of. */
export const alignmentOf = ({ known, low }: Range): number => Math.min(known, trailingZeros(low));

/** The ends of the range, read as signed or as unsigned numbers. */
export function lowest({ lo, hi }: Range, signed: boolean): number {
  if (signed) return hi < 2 ** 31 ? lo : -(2 ** 31);
  return lo >= 0 ? (hi < modulus ? lo : 0) : hi < 0 ? lo + modulus : 0;
}

export function highest({ lo, hi }: Range, signed: boolean): number {
  if (signed) return Math.min(hi, 2 ** 31 - 1);
  return Math.min(lo >= 0 ? hi : hi + modulus, modulus - 1);
}

export const view = (range: Range, signed: boolean): Bounds => [lowest(range, signed), highest(range, signed)];

export function union(a: Range, b: Range): Range {
  if (a === anything || b === anything) return anything;
  const known = Math.min(a.known, b.known, trailingZeros(a.low ^ b.low));
  const shift = Math.round((a.lo + a.hi - b.lo - b.hi) / 2 / modulus) * modulus;
  return between(Math.min(a.lo, b.lo + shift), Math.max(a.hi, b.hi + shift), known, a.low);
}

/** Where the true intersection is two pieces or none, this gives the narrower of the two ranges. */
export function intersection(a: Range, b: Range): Range {
  if (a === b || b === anything) return a;
  if (a === anything) return b;
  const { known, low } = a.known >= b.known ? a : b;
  let piece: Range | undefined;
  for (let shift = -modulus; shift <= modulus; shift += modulus) {
    if (a.lo > b.hi + shift || b.lo + shift > a.hi) continue;
    if (piece) return narrower(a, b, known, low);
    piece = between(Math.max(a.lo, b.lo + shift), Math.min(a.hi, b.hi + shift), known, low);
  }
  return piece ?? narrower(a, b, known, low);
}

function narrower(a: Range, b: Range, known: number, low: number): Range {
  const { lo, hi } = width(a) <= width(b) ? a : b;
  return between(lo, hi, known, low);
}

export function sum(a: Range, b: Range): Range {
  if (a === anything || b === anything) return anything;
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
  const most = highest(range, false);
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
  let lo = lowest(a, signed);
  let hi = highest(a, signed);
  if (relation !== 'lt' && relation !== 'le') lo = Math.max(lo, lowest(b, signed) + (relation === 'gt' ? 1 : 0));
  if (relation !== 'gt' && relation !== 'ge') hi = Math.min(hi, highest(b, signed) - (relation === 'lt' ? 1 : 0));
  if (lo > hi) return undefined;
  if (relation !== 'eq') return intersection(a, between(lo, hi));
  const apart = (b.lo - a.lo) >>> 0 > width(a) && (a.lo - b.lo) >>> 0 > width(b);
  return apart || lowBits(a.low ^ b.low, Math.min(a.known, b.known)) !== 0 ? undefined : intersection(a, b);
}
