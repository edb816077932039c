// Conversions between floats and integers.
import { ingot_trap_conversion, ingot_trap_overflow } from '../extern';
import { exponentOf, high, isNan, round, signBit, significand } from './double';
import { ingot_f64_promote_f32, round32 } from './single';

function doubleFromWord(sign: u32, magnitude: u32): u64 {
  if (magnitude === 0) return 0;
  const shift = clz(magnitude);
  return (u64((sign & 0x80000000) + ((1053 - shift) << 20)) << 32) + (u64(magnitude << shift) << 21);
}

function doubleFrom(sign: u32, magnitude: u64): u64 {
  if (magnitude === 0) return 0;
  const digits = magnitude << clz(magnitude);
  return round(sign, 1086 - (clz(magnitude) as i32), digits >> 11, (digits as u32) << 21);
}

function singleFrom(sign: u32, magnitude: u64): u32 {
  if (magnitude === 0) return 0;
  const digits = magnitude << clz(magnitude);
  return round32(sign, 190 - (clz(magnitude) as i32), high(digits) | u32((digits as u32) !== 0));
}

export function ingot_f64_convert_i32_s(a: i32): u64 {
  return doubleFromWord(a, abs(a));
}

export function ingot_f64_convert_i32_u(a: u32): u64 {
  return doubleFromWord(0, a);
}

export function ingot_f64_convert_i64_s(a: i64): u64 {
  return doubleFrom(high(a), abs(a));
}

export function ingot_f64_convert_i64_u(a: u64): u64 {
  return doubleFrom(0, a);
}

export function ingot_f32_convert_i64_s(a: i64): u32 {
  return singleFrom(high(a), abs(a));
}

export function ingot_f32_convert_i64_u(a: u64): u32 {
  return singleFrom(0, a);
}

/** Truncates to an integer of the given width. Out of its range, it saturates or traps. */
function truncate(a: u64, width: i32, isSigned: bool, saturates: bool): u64 {
  const exponent = exponentOf(a) - 1023;
  if (exponent < 0) return 0;
  const isNegative = (a & signBit) !== 0;
  const most = u64.MAX_VALUE >> u64(64 - width + i32(isSigned));
  const limit = !isNegative ? most : isSigned ? most + 1 : 0;
  let magnitude = (significand(a) << 11) >> u64(63 - exponent);
  if (exponent > 63 || magnitude > limit) {
    if (!saturates && isNan(a)) ingot_trap_conversion();
    if (!saturates) ingot_trap_overflow();
    magnitude = isNan(a) ? 0 : limit;
  }
  return isNegative ? -magnitude : magnitude;
}

/** The same for a word, with a short way for what is plainly in range. */
function truncateToWord(a: u64, isSigned: bool, saturates: bool): u32 {
  const exponent = exponentOf(a) - 1023;
  const sign = (high(a) as i32) >> 31;
  if ((exponent as u32) > 30 || (sign && !isSigned)) return truncate(a, 32, isSigned, saturates) as u32;
  return ((((significand(a) >> 21) as u32) >> (31 - exponent)) ^ sign) - sign;
}

export function ingot_i32_trunc_f32_s(a: u32): u32 {
  return truncateToWord(ingot_f64_promote_f32(a), true, false);
}

export function ingot_i32_trunc_f32_u(a: u32): u32 {
  return truncateToWord(ingot_f64_promote_f32(a), false, false);
}

export function ingot_i32_trunc_sat_f32_s(a: u32): u32 {
  return truncateToWord(ingot_f64_promote_f32(a), true, true);
}

export function ingot_i32_trunc_sat_f32_u(a: u32): u32 {
  return truncateToWord(ingot_f64_promote_f32(a), false, true);
}

export function ingot_i32_trunc_f64_s(a: u64): u32 {
  return truncateToWord(a, true, false);
}

export function ingot_i32_trunc_f64_u(a: u64): u32 {
  return truncateToWord(a, false, false);
}

export function ingot_i32_trunc_sat_f64_s(a: u64): u32 {
  return truncateToWord(a, true, true);
}

export function ingot_i32_trunc_sat_f64_u(a: u64): u32 {
  return truncateToWord(a, false, true);
}

export function ingot_i64_trunc_f32_s(a: u32): u64 {
  return truncate(ingot_f64_promote_f32(a), 64, true, false);
}

export function ingot_i64_trunc_f32_u(a: u32): u64 {
  return truncate(ingot_f64_promote_f32(a), 64, false, false);
}

export function ingot_i64_trunc_sat_f32_s(a: u32): u64 {
  return truncate(ingot_f64_promote_f32(a), 64, true, true);
}

export function ingot_i64_trunc_sat_f32_u(a: u32): u64 {
  return truncate(ingot_f64_promote_f32(a), 64, false, true);
}

export function ingot_i64_trunc_f64_s(a: u64): u64 {
  return truncate(a, 64, true, false);
}

export function ingot_i64_trunc_f64_u(a: u64): u64 {
  return truncate(a, 64, false, false);
}

export function ingot_i64_trunc_sat_f64_s(a: u64): u64 {
  return truncate(a, 64, true, true);
}

export function ingot_i64_trunc_sat_f64_u(a: u64): u64 {
  return truncate(a, 64, false, true);
}
