// Comparisons of doubles, and rounding them to integers.
import { exponentOf, hiddenBit, isNan, notANumber, signBit } from './double';

const one: u64 = 0x3ff << 52;
const half: u64 = 0x3fe << 52;

/** An integer that orders as the double does, with both zeros equal. */
function rank(bits: u64): i64 {
  return (bits as i64) < 0 ? signBit - bits : bits;
}

export function ingot_f64_eq(a: u64, b: u64): bool {
  return a === b ? !isNan(a) : ((a | b) & ~signBit) === 0;
}

export function ingot_f64_lt(a: u64, b: u64): bool {
  return rank(a) < rank(b) && !isNan(a) && !isNan(b);
}

export function ingot_f64_le(a: u64, b: u64): bool {
  return rank(a) <= rank(b) && !isNan(a) && !isNan(b);
}

export function ingot_f64_min(a: u64, b: u64): u64 {
  if (isNan(a) || isNan(b)) return notANumber;
  return rank(a) === rank(b) ? a | b : rank(a) < rank(b) ? a : b;
}

export function ingot_f64_max(a: u64, b: u64): u64 {
  if (isNan(a) || isNan(b)) return notANumber;
  return rank(a) === rank(b) ? a & b : rank(a) < rank(b) ? b : a;
}

enum Direction {
  ToZero = 0,
  FromZero = 1,
  Nearest = 2,
}

function roundToInteger(bits: u64, direction: Direction): u64 {
  const exponent = exponentOf(bits) - 1023;
  const magnitude = bits & ~signBit;
  if (exponent >= 52) return isNan(bits) ? notANumber : bits;
  if (exponent < 0) {
    const rises =
      direction === Direction.Nearest ? magnitude > half : direction === Direction.FromZero && magnitude > 0;
    return (bits & signBit) | (rises ? one : 0);
  }
  const unit = hiddenBit >> u64(exponent);
  if (direction === Direction.FromZero) bits += unit - 1;
  if (direction === Direction.Nearest) bits += (unit >> 1) - u64((bits & unit) === 0);
  return bits & -unit;
}

export function ingot_f64_trunc(a: u64): u64 {
  return roundToInteger(a, Direction.ToZero);
}

export function ingot_f64_floor(a: u64): u64 {
  return roundToInteger(a, a & signBit ? Direction.FromZero : Direction.ToZero);
}

export function ingot_f64_ceil(a: u64): u64 {
  return roundToInteger(a, a & signBit ? Direction.ToZero : Direction.FromZero);
}

export function ingot_f64_nearest(a: u64): u64 {
  return roundToInteger(a, Direction.Nearest);
}
