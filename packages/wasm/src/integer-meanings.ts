import type { Algebra, BinaryOperation, Comparison, Meaning, TrapMeaning } from './algebra.js';

function like<T>(m: Algebra<T>, model: T, value: number | bigint): T {
  return m.constant(m.width(model), BigInt(value));
}

function equals<T>(m: Algebra<T>, a: T, value: number | bigint): T {
  return m.compare('=', a, like(m, a, value));
}

/** A truth value as an i32. */
export function flag<T>(m: Algebra<T>, condition: T): T {
  return m.ite(condition, m.constant(32, 1n), m.constant(32, 0n));
}

export const plain =
  (operation: BinaryOperation): Meaning =>
  (m, a, b) =>
    m.binary(operation, a, b);

export const shift =
  (operation: BinaryOperation): Meaning =>
  (m, a, count) =>
    m.binary(operation, a, m.binary('bvand', count, like(m, a, m.width(a) - 1)));

const rotate =
  (towards: BinaryOperation, back: BinaryOperation): Meaning =>
  (m, a, count) =>
    m.binary('bvor', shift(towards)(m, a, count), shift(back)(m, a, m.binary('bvsub', like(m, a, 0), count)));

export const rotateLeft = rotate('bvshl', 'bvlshr');
export const rotateRight = rotate('bvlshr', 'bvshl');

export const isZero: Meaning = (m, a) => flag(m, equals(m, a, 0));
export const holds =
  (comparison: Comparison): Meaning =>
  (m, a, b) =>
    flag(m, m.compare(comparison, a, b));
export const fails =
  (comparison: Comparison): Meaning =>
  (m, a, b) =>
    flag(m, m.not(m.compare(comparison, a, b)));
export const swapped =
  (meaning: Meaning): Meaning =>
  (m, a, b) =>
    meaning(m, b, a);

const countZeros =
  (from: 'top' | 'bottom'): Meaning =>
  (m, a) => {
    const width = m.width(a);
    let count = like(m, a, width);
    for (let zeros = width - 1; zeros >= 0; zeros--) {
      const position = from === 'top' ? width - 1 - zeros : zeros;
      count = m.ite(equals(m, m.extract(a, position, position), 1), like(m, a, zeros), count);
    }
    return count;
  };

export const leadingZeros = countZeros('top');
export const trailingZeros = countZeros('bottom');

export const population: Meaning = (m, a) => {
  let count = m.constant(8, 0n);
  for (let i = 0; i < m.width(a); i++) count = m.binary('bvadd', count, m.zeroExtend(m.extract(a, i, i), 8));
  return m.zeroExtend(count, m.width(a));
};

export const same: Meaning = (_m, a) => a;
export const wrap: Meaning = (m, a) => m.extract(a, 31, 0);
export const widen: Meaning = (m, a) => m.zeroExtend(a, 64);
export const signExtend =
  (from: number, to: number): Meaning =>
  (m, a) =>
    m.signExtend(m.extract(a, from - 1, 0), to);
export const choose: Meaning = (m, a, b, condition) => m.ite(equals(m, condition, 0), b, a);

export const zeroDivisor: TrapMeaning = (m, _a, b) => [['divide-by-zero', equals(m, b, 0)]];

export const signedDivisionTraps: TrapMeaning = (m, a, b) => [
  ...zeroDivisor(m, a, b),
  ['overflow', m.and(equals(m, a, 1n << BigInt(m.width(a) - 1)), equals(m, b, -1))],
];
