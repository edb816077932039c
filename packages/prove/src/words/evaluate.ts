/** What each kind of atom means, on numbers. */
import { bitWidth, evaluate, type OperatorName, operators } from '@ingot/wasm';
import { maskOf } from './range.js';
import type { Shape } from './word.js';

/** Undefined for a variable, and for an opaque operation whose result is not determined. */
export function numberFor({ kind, start, size, name }: Shape, operands: readonly number[]): number | undefined {
  const [a, b, c] = operands;
  const [ua, ub] = [a >>> 0, b >>> 0];
  switch (kind) {
    case 'sealed':
      return a;
    case 'field':
      return (a >>> start) & maskOf(size);
    case 'signed-field':
      return (a << (32 - start - size)) >> (32 - size);
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'mul':
      return Math.imul(a, b);
    case 'mul-high':
      return Number((BigInt(ua) * BigInt(ub)) >> 32n) | 0;
    case 'div-u':
      return b === 0 ? 0 : (ua / ub) | 0;
    case 'div-s':
      return b === 0 ? 0 : (a / b) | 0;
    case 'rem-u':
      return b === 0 ? a : (ua % ub) | 0;
    case 'rem-s':
      return b === 0 ? a : (a % b) | 0;
    case 'shl':
      return ub < 32 ? a << b : 0;
    case 'shr':
      return ub < 32 ? (a >>> b) | 0 : 0;
    case 'sar':
      return a >> Math.min(ub, 31);
    case 'ror':
      return (a >>> b) | (a << -b);
    case 'clz':
      return Math.clz32(a);
    case 'reverse':
      return Array.from({ length: 32 }).reduce((bits: number, _, i) => bits | (((a >>> i) & 1) << (31 - i)), 0);
    case 'within':
      return Number((a - start) >>> 0 <= size);
    case 'below':
      return Number(ua < ub);
    case 'less':
      return Number(a < b);
    case 'choice':
      return a ? b : c;
    case 'opaque':
      return operatorValue(name as OperatorName, start, operands);
    default:
      return undefined;
  }
}

function operatorValue(name: OperatorName, part: number, words: readonly number[]): number | undefined {
  const rest = words.map((word) => BigInt(word >>> 0));
  const operands = (operators[name].params ?? []).map((type) =>
    rest.splice(0, bitWidth(type) / 32).reduceRight((high, low) => (high << 32n) | low),
  );
  const result = evaluate(operators[name], operands);
  return result === undefined ? undefined : Number(BigInt.asIntN(32, result >> BigInt(32 * part)));
}
