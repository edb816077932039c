/**
 * A set of 32-bit words: `lo` and the `span` words after it, which may wrap round, whose lowest `bits` bits are
 * those of `low`. Every operation gives a set that holds at least the true one.
 */
export interface Range {
  /** Signed, so that a range about zero is the integers that it seems to be. */
  readonly lo: number;
  readonly span: number;
  readonly bits: number;
  readonly low: number;
}

export type Bounds = readonly [least: number, most: number];

export const wordCount = 2 ** 32;
export const signBit = 2 ** 31;
export const anyWord: Range = { lo: 0, span: wordCount - 1, bits: 0, low: 0 };

export const maskOf = (bits: number): number => (bits >= 32 ? -1 : ~(-1 << bits));
export const zerosBelow = (value: number): number => (value === 0 ? 32 : 31 - Math.clz32(value & -value));

/** The words congruent to some integer from `least` to `most` that ends in the given bits. */
export function within(least: number, most: number, bits = 0, low = 0): Range | undefined {
  const mask = maskOf(bits);
  const isWhole = most - least >= wordCount - 1 || Math.max(-least, most) > 2 ** 52;
  if (isWhole && bits === 0) return anyWord;
  const first = isWhole ? (low & mask) >>> 0 : least + (((low - least) & mask) >>> 0);
  const last = isWhole ? first + wordCount - 2 ** bits : most - (((most - low) & mask) >>> 0);
  if (first > last) return undefined;
  return first === last ? only(first) : { lo: first | 0, span: last - first, bits, low: low & mask };
}

/** For a set that is known to have members. If it has none, any set holds them all. */
export const spanning = (least: number, most: number, bits = 0, low = 0): Range =>
  within(least, most, bits, low) ?? anyWord;

export const only = (value: number): Range => ({ lo: value | 0, span: 0, bits: 32, low: value | 0 });
export const truthValues = spanning(0, 1);
export const endingIn = (bits: number, low: number): Range => spanning(0, wordCount, bits, low);

export function unsigned({ lo, span }: Range): Bounds {
  return (lo >>> 0) + span < wordCount ? [lo >>> 0, (lo >>> 0) + span] : [0, wordCount - 1];
}

export function signed({ lo, span }: Range): Bounds {
  return lo + span < signBit ? [lo, lo + span] : [-signBit, signBit - 1];
}

export const isTruth = ({ lo, span }: Range): boolean => lo >= 0 && lo + span <= 1;
export const alignment = ({ bits, low }: Range): number => Math.min(bits, zerosBelow(low));

/** Whether it says no more than nothing, or than its low bits. */
const goesRound = ({ span, bits }: Range): boolean => span + 2 ** bits >= wordCount;

export function isSubset(a: Range, b: Range): boolean {
  const endsAlike = a.bits >= b.bits && ((a.low ^ b.low) & maskOf(b.bits)) === 0;
  return endsAlike && (((a.lo - b.lo) >>> 0) + a.span <= b.span || (b.span > 0 && goesRound(b)));
}

export function plus(a: Range, b: Range): Range {
  return spanning(a.lo + b.lo, a.lo + b.lo + a.span + b.span, Math.min(a.bits, b.bits), a.low + b.low);
}

export const moved = (a: Range, by: number): Range => (by === 0 || a === anyWord ? a : plus(a, only(by)));

export function times(a: Range, factor: number): Range {
  if (factor === 1) return a;
  const first = Math.imul(factor < 0 ? a.lo + a.span : a.lo, factor);
  const bits = Math.min(a.bits + zerosBelow(factor), 32);
  return spanning(first, first + a.span * Math.abs(factor), bits, Math.imul(a.low, factor));
}

export function product(a: Range, b: Range): Range {
  const corners = [a.lo, a.lo + a.span].flatMap((x) => [x * b.lo, x * (b.lo + b.span)]);
  const bits = Math.min(a.bits + alignment(b), b.bits + alignment(a), 32);
  return spanning(Math.min(...corners), Math.max(...corners), bits, Math.imul(a.low, b.low));
}

export function union(a: Range, b: Range): Range {
  if (a === b) return a;
  const from = (x: Range, y: Range): number => Math.max(x.span, ((y.lo - x.lo) >>> 0) + y.span);
  const [lo, span] = from(a, b) <= from(b, a) ? [a.lo, from(a, b)] : [b.lo, from(b, a)];
  return spanning(lo, lo + span, Math.min(a.bits, b.bits, zerosBelow(a.low ^ b.low)), a.low);
}

/** Undefined if they have no word in common. If what they share is in two pieces, this gives the narrower of them. */
export function intersection(a: Range, b: Range): Range | undefined {
  if (b === anyWord || a === b) return a;
  if (a === anyWord) return b;
  if ((a.low ^ b.low) & maskOf(Math.min(a.bits, b.bits))) return undefined;
  const { bits, low } = a.bits >= b.bits ? a : b;
  const piece = (x: Range, y: Range): Range | undefined => {
    const left = x.span - ((y.lo - x.lo) >>> 0);
    return left < 0 ? undefined : within(y.lo, y.lo + Math.min(left, y.span), bits, low);
  };
  const [first, second] = [piece(a, b), a.lo === b.lo ? undefined : piece(b, a)];
  if (!first || !second) return first ?? second;
  const { lo, span } = a.span <= b.span ? a : b;
  return within(lo, lo + span, bits, low);
}

/** A mask of the bits that may be set. */
export function possibleBits(range: Range): number {
  const [, most] = unsigned(range);
  return maskOf(32 - Math.clz32(most)) & (range.low | ~maskOf(range.bits));
}
