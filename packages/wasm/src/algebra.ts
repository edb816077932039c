import type { TrapKind } from './traps.js';

export type BinaryOperation =
  | 'bvadd'
  | 'bvsub'
  | 'bvmul'
  | 'bvudiv'
  | 'bvsdiv'
  | 'bvurem'
  | 'bvsrem'
  | 'bvand'
  | 'bvor'
  | 'bvxor'
  | 'bvshl'
  | 'bvlshr'
  | 'bvashr';

export type Comparison = '=' | 'bvult' | 'bvslt';

/**
 * Bit vectors and truth values, as SMT-LIB defines them. An operator's meaning is written once against this
 * interface: over numbers it is the concrete meaning, and over solver terms it is the symbolic one.
 */
export interface Algebra<T> {
  width(value: T): number;
  constant(width: number, value: bigint): T;
  binary(operation: BinaryOperation, a: T, b: T): T;
  extract(value: T, high: number, low: number): T;
  concat(high: T, low: T): T;
  zeroExtend(value: T, width: number): T;
  signExtend(value: T, width: number): T;
  compare(comparison: Comparison, a: T, b: T): T;
  not(condition: T): T;
  and(a: T, b: T): T;
  or(a: T, b: T): T;
  ite(condition: T, then: T, otherwise: T): T;
}

export type Meaning = <T>(algebra: Algebra<T>, ...operands: T[]) => T;

/** When an operator traps. The earliest condition that holds gives the kind. */
export type TrapMeaning = <T>(algebra: Algebra<T>, ...operands: T[]) => [TrapKind, T][];

/** An unsigned number of a width. A truth value is one bit. */
export interface Bits {
  readonly width: number;
  readonly value: bigint;
}

const bits = (width: number, value: bigint): Bits => ({ width, value: BigInt.asUintN(width, value) });
const truth = (holds: boolean): Bits => ({ width: 1, value: holds ? 1n : 0n });
const signed = ({ width, value }: Bits): bigint => BigInt.asIntN(width, value);

// Meanings guard their divisors and reduce their shift counts, so neither is out of range here.
const arithmetic: Record<BinaryOperation, (a: Bits, b: Bits) => bigint> = {
  bvadd: (a, b) => a.value + b.value,
  bvsub: (a, b) => a.value - b.value,
  bvmul: (a, b) => a.value * b.value,
  bvudiv: (a, b) => a.value / b.value,
  bvsdiv: (a, b) => signed(a) / signed(b),
  bvurem: (a, b) => a.value % b.value,
  bvsrem: (a, b) => signed(a) % signed(b),
  bvand: (a, b) => a.value & b.value,
  bvor: (a, b) => a.value | b.value,
  bvxor: (a, b) => a.value ^ b.value,
  bvshl: (a, b) => a.value << b.value,
  bvlshr: (a, b) => a.value >> b.value,
  bvashr: (a, b) => signed(a) >> b.value,
};

export const concrete: Algebra<Bits> = {
  width: (value) => value.width,
  constant: bits,
  binary: (operation, a, b) => bits(a.width, arithmetic[operation](a, b)),
  extract: ({ value }, high, low) => bits(high - low + 1, value >> BigInt(low)),
  concat: (high, low) => bits(high.width + low.width, (high.value << BigInt(low.width)) | low.value),
  zeroExtend: ({ value }, width) => ({ width, value }),
  signExtend: (value, width) => bits(width, signed(value)),
  compare: (comparison, a, b) =>
    truth(
      comparison === '=' ? a.value === b.value : comparison === 'bvult' ? a.value < b.value : signed(a) < signed(b),
    ),
  not: ({ value }) => truth(value === 0n),
  and: (a, b) => (a.value === 0n ? a : b),
  or: (a, b) => (a.value === 0n ? b : a),
  ite: (condition, then, otherwise) => (condition.value === 0n ? otherwise : then),
};
