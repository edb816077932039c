/** The range of a term, from those of its operands. */
import {
  alignment,
  anyWord,
  type Bounds,
  intersection,
  isSubset,
  isTruth,
  only,
  plus,
  possibleBits,
  product,
  type Range,
  signed,
  spanning,
  times,
  truthValues,
  union,
  unsigned,
} from './range.js';
import type { Word } from './word.js';

export type RangeOf = (word: Word) => Range;

export const both = (a: Range, b: Range): Range => intersection(a, b) ?? a;

export function transfer(word: Word, rangeOf: RangeOf): Range {
  const { kind, args, start, size } = word;
  if (kind === 'sum') {
    let range = only(start);
    for (let i = 0; i < args.length && range !== anyWord; i++)
      range = plus(range, multiple(args[i], word.factors[i], rangeOf));
    return range;
  }
  if (kind === 'variable') return word.range;
  if (kind === 'opaque') return /\.(eq|lt)$/.test(word.name) ? truthValues : anyWord;
  const a = rangeOf(args[0]);
  const b = args.length > 1 ? rangeOf(args[1]) : a;
  switch (kind) {
    case 'sealed':
      return a;
    case 'field':
    case 'signed-field':
      return fieldRange(a, start, size, kind === 'signed-field');
    case 'and':
    case 'or':
    case 'xor':
      return bitwise(kind, a, b);
    case 'mul':
      return product(a, b);
    case 'mul-high':
      return spanning(0, Math.floor((unsigned(a)[1] * unsigned(b)[1] * (1 + 2 ** -50)) / 2 ** 32));
    case 'div-u':
      return quotient(unsigned(a), unsigned(b));
    case 'div-s':
      return quotient(signed(a), signed(b));
    case 'rem-u':
      return remainder(unsigned(a), unsigned(b));
    case 'rem-s':
      return remainder(signed(a), signed(b));
    case 'shl': {
      const [least, most] = unsigned(b);
      return most < 32 ? product(a, spanning(2 ** least, 2 ** most, least)) : anyWord;
    }
    case 'shr':
      return shiftedRight(unsigned(a), unsigned(b));
    case 'sar':
      return shiftedRight(signed(a), unsigned(b));
    case 'clz':
      return spanning(Math.clz32(unsigned(a)[1]), Math.clz32(unsigned(a)[0]));
    case 'within':
      return isSubset(a, interval(word, true))
        ? only(1)
        : intersection(a, interval(word, true))
          ? truthValues
          : only(0);
    case 'below':
      return ordered(unsigned(a), unsigned(b));
    case 'less':
      return ordered(signed(a), signed(b));
    case 'choice':
      return a.span > 0 ? union(b, rangeOf(args[2])) : a.lo ? b : rangeOf(args[2]);
    default:
      return anyWord;
  }
}

/** Where the operand of a `within` lies if it holds, or if it does not. */
export function interval({ start, size }: Word, holds: boolean): Range {
  return holds ? spanning(start, start + size) : spanning(start + size + 1, start + 2 ** 32 - 1);
}

/** When the factor shifts out whatever lay above a field, it does not matter that the field wraps round. */
export function multiple(atom: Word, factor: number, rangeOf: RangeOf): Range {
  const range = times(rangeOf(atom), factor);
  if (atom.kind !== 'field' || factor << atom.size !== 0) return range;
  return both(range, times(spanning(...shiftedDown(rangeOf(atom.args[0]), atom.start)), factor));
}

const shiftedDown = ({ lo, span }: Range, by: number): Bounds => [
  Math.floor(lo / 2 ** by),
  Math.floor((lo + span) / 2 ** by),
];

/** The multiple of `2 ** size` by which a field falls short of its operand's upper bits, if it is always the same. */
export function fieldWindow(range: Range, start: number, size: number, isSigned: boolean): number | undefined {
  const [first, last] = shiftedDown(range, start).map((end) => Math.floor(end / 2 ** size + (isSigned ? 0.5 : 0)));
  return first === last ? first * 2 ** size : undefined;
}

export function fieldRange(range: Range, start: number, size: number, isSigned: boolean): Range {
  const window = fieldWindow(range, start, size, isSigned);
  const least = isSigned ? -(2 ** (size - 1)) : 0;
  const [first, last] =
    window === undefined ? [least, least + 2 ** size - 1] : shiftedDown(range, start).map((end) => end - window);
  return spanning(first, last, Math.min(Math.max(range.bits - start, 0), size), range.low >>> start);
}

function bitwise(kind: 'and' | 'or' | 'xor', a: Range, b: Range): Range {
  const bits = Math.min(a.bits, b.bits);
  const [[leastA, mostA], [leastB, mostB]] = [unsigned(a), unsigned(b)];
  if (kind === 'and') {
    if (isTruth(a) && isTruth(b) && leastA + leastB === 2) return only(1);
    const most = Math.min(mostA, mostB, (possibleBits(a) & possibleBits(b)) >>> 0);
    const zeros = Math.max(alignment(a), alignment(b));
    return zeros >= bits ? spanning(0, most, zeros) : spanning(0, most, bits, a.low & b.low);
  }
  const most = (possibleBits(a) | possibleBits(b)) >>> 0;
  const range =
    kind === 'or'
      ? spanning(Math.max(leastA, leastB), most, bits, a.low | b.low)
      : spanning(0, most, bits, a.low ^ b.low);
  return possibleBits(a) & possibleBits(b) ? range : both(range, plus(a, b));
}

function quotient([lo, hi]: Bounds, [least, most]: Bounds): Range {
  if (least < 0) return anyWord;
  const by = (end: number, isOutwards: boolean): number =>
    Math.trunc(end / (isOutwards ? Math.max(least, 1) : least > 0 ? most : Number.POSITIVE_INFINITY));
  return spanning(by(lo, lo < 0), by(hi, hi > 0));
}

function remainder([lo, hi]: Bounds, [least, most]: Bounds): Range {
  const largest = least > 0 ? most - 1 : Number.POSITIVE_INFINITY;
  return spanning(Math.max(Math.min(lo, 0), -largest), Math.min(Math.max(hi, 0), largest));
}

function shiftedRight([lo, hi]: Bounds, counts: Bounds): Range {
  const [least, most] = counts.map((count) => 2 ** Math.min(count, 32));
  return spanning(Math.floor(lo / (lo < 0 ? least : most)), Math.floor(hi / (hi < 0 ? most : least)));
}

function ordered([leastA, mostA]: Bounds, [leastB, mostB]: Bounds): Range {
  return mostA < leastB ? only(1) : leastA >= mostB ? only(0) : truthValues;
}
