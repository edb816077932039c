/** The range of an operation's result, from those of its operands. */
import type { Node } from '@ingot/ir';
import {
  alignmentOf,
  anything,
  between,
  exactly,
  intersection,
  negated,
  onlyValue,
  possibleBits,
  product,
  type Range,
  type Relation,
  satisfying,
  scaled,
  sum,
  type Test,
  union,
  view,
} from './range.js';

const tests = new Map<string, Test>([
  ...(['eq', 'ne'] as Relation[]).map((relation) => [`i32.${relation}`, { relation, signed: false }] as const),
  ...(['lt', 'le', 'gt', 'ge'] as Relation[]).flatMap((relation) =>
    [true, false].map((signed) => [`i32.${relation}_${signed ? 's' : 'u'}`, { relation, signed }] as const),
  ),
]);

/** For a comparison of two words. */
export const testOf = ({ op }: Node): Test | undefined => tests.get(op);

const predicates = /^(i32|i64|f32|f64|pair)\.(eqz|eq|ne|lt|le|gt|ge)(_[su])?$/;
const predicateCache = new Map<string, boolean>();

/** Whether its operator gives only 0 or 1. */
export function isPredicate({ op }: Node): boolean {
  if (!predicateCache.has(op)) predicateCache.set(op, predicates.test(op));
  return predicateCache.get(op) === true;
}

const truth = between(0, 1);
const ofWidth = (bits: number, signed: boolean): Range =>
  signed ? between(-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) : between(0, 2 ** bits - 1);

function decide(a: Range, test: Test, b: Range): Range {
  if (!satisfying(a, test, b)) return exactly(0);
  return satisfying(a, negated(test), b) ? truth : exactly(1);
}

export function fitsSigned(range: Range, bits: number): boolean {
  const [lo, hi] = view(range, true);
  return lo >= -(2 ** (bits - 1)) && hi < 2 ** (bits - 1);
}

function shiftedRight(value: Range, count: Range, signed: boolean): Range {
  const [lo, hi] = view(value, signed);
  const [least, most] = view(count, false)[1] < 32 ? view(count, false) : [0, 31];
  const known = least === most ? Math.max(value.known - least, 0) : 0;
  return between(
    Math.floor(lo / 2 ** (lo < 0 ? least : most)),
    Math.floor(hi / 2 ** (hi < 0 ? most : least)),
    known,
    value.low >>> least,
  );
}

function quotient(dividend: Range, divisor: Range, signed: boolean): Range {
  const [[lo, hi], [least, most]] = [view(dividend, signed), view(divisor, signed)];
  if (least < 0 || most < 1) return anything;
  const smallest = Math.max(least, 1);
  return between(Math.trunc(lo / (lo < 0 ? smallest : most)), Math.trunc(hi / (hi < 0 ? most : smallest)));
}

/** Recognises `x - x / d * d`, which is how a remainder is lowered. */
function remainder([dividend, multiple]: readonly Node[], rangeOf: (node: Node) => Range): Range {
  const [first, second] = multiple.args;
  if (multiple.op !== 'i32.mul' && !(multiple.op === 'i32.shl' && second.isConstant)) return anything;
  if ((first.op !== 'i32.quotient_u' && first.op !== 'i32.quotient_s') || first.args[0] !== dividend) return anything;
  const isSame =
    multiple.op === 'i32.mul'
      ? first.args[1] === second
      : first.args[1].isConstant && first.args[1].imm.bits === 1n << second.imm.bits;
  const signed = first.op === 'i32.quotient_s';
  const [[lo, hi], [least, most]] = [view(rangeOf(dividend), signed), view(rangeOf(first.args[1]), signed)];
  return isSame && least >= 0 && most > 0
    ? between(Math.max(Math.min(lo, 0), 1 - most), Math.min(Math.max(hi, 0), most - 1))
    : anything;
}

function bitwise(op: string, a: Range, b: Range): Range {
  const known = Math.min(a.known, b.known);
  if (op === 'i32.and') {
    const most = Math.min(view(a, false)[1], view(b, false)[1], (possibleBits(a) & possibleBits(b)) >>> 0);
    const zeros = Math.max(alignmentOf(a), alignmentOf(b));
    const result = zeros >= known ? between(0, most, zeros) : between(0, most, known, a.low & b.low);
    // Clearing low bits only rounds down.
    const cleared = ~(onlyValue(b) ?? 0);
    return cleared > 0 && (cleared & (cleared + 1)) === 0
      ? intersection(result, between(a.lo - (a.lo & cleared), a.hi))
      : result;
  }
  if ((possibleBits(a) & possibleBits(b)) === 0)
    return intersection(sum(a, b), between(0, (possibleBits(a) | possibleBits(b)) >>> 0));
  const least = op === 'i32.or' ? Math.max(view(a, false)[0], view(b, false)[0]) : 0;
  return between(
    least,
    (possibleBits(a) | possibleBits(b)) >>> 0,
    known,
    op === 'i32.or' ? a.low | b.low : a.low ^ b.low,
  );
}

export function transfer(node: Node, rangeOf: (node: Node) => Range): Range {
  const { op, args, imm } = node;
  const [a, b] = [(): Range => rangeOf(args[0]), (): Range => rangeOf(args[1])];
  const test = testOf(node);
  if (test) return decide(a(), test, b());
  switch (op) {
    case 'i32.eqz':
      return decide(a(), { relation: 'eq', signed: false }, exactly(0));
    case 'i32.add':
      return sum(a(), b());
    case 'i32.sub':
      return intersection(sum(a(), scaled(b(), -1)), remainder(args, rangeOf));
    case 'i32.mul':
      return product(a(), b());
    case 'i32.shl': {
      const [least, most] = view(b(), false);
      return product(a(), most < 32 ? between(2 ** least, 2 ** most, least) : anything);
    }
    case 'i32.shr_u':
    case 'i32.shr_s':
      return shiftedRight(a(), b(), op === 'i32.shr_s');
    case 'i32.quotient_u':
    case 'i32.quotient_s':
      return quotient(a(), b(), op === 'i32.quotient_s');
    case 'i32.and':
    case 'i32.or':
    case 'i32.xor':
      return op === 'i32.xor' && onlyValue(b()) === -1 ? sum(scaled(a(), -1), b()) : bitwise(op, a(), b());
    case 'i32.extend8_s':
    case 'i32.extend16_s': {
      const bits = op === 'i32.extend8_s' ? 8 : 16;
      return fitsSigned(a(), bits) ? a() : ofWidth(bits, true);
    }
    case 'i32.clz':
    case 'i32.ctz':
    case 'i32.popcnt':
      return between(0, 32);
    case 'load':
      return imm.bytes < 4 ? ofWidth(8 * imm.bytes, imm.signed) : anything;
    case 'select':
      return union(a(), b());
    default:
      return isPredicate(node) ? truth : anything;
  }
}
