// IEEE 754 single arithmetic over bits. Ordinary sums and products are computed directly. Everything else goes
// through doubles, which have more than twice the digits, so that rounding twice gives the same as rounding once.
import {
  exponentOf,
  high,
  ingot_f64_add,
  ingot_f64_div,
  ingot_f64_mul,
  ingot_f64_sqrt,
  isNan,
  notANumber,
  significand,
} from './double';
import { ingot_f64_ceil, ingot_f64_floor, ingot_f64_nearest, ingot_f64_trunc } from './double-compare';

const sign32: u32 = 1 << 31;
const hidden32: u32 = 1 << 23;
const infinity32: u32 = 0xff << 23;
const notANumber32: u32 = 0x7fc00000;

function exponent32(bits: u32): i32 {
  return (bits >> 23) & 0xff;
}

function isNormal32(exponent: i32): bool {
  return ((exponent - 1) as u32) < 0xfe;
}

/** With the leading bit at the top of the word. */
function digits32(bits: u32): u32 {
  return (bits << 8) | sign32;
}

/** `digits` has its leading bit at the top, and its lowest bit also stands for all that were shifted out. */
export function round32(sign: u32, exponent: i32, digits: u32): u32 {
  sign &= sign32;
  if (!isNormal32(exponent)) {
    if (exponent > 0) return sign | infinity32;
    if (exponent < -24) return sign;
    digits = (digits >> (1 - exponent)) | u32(digits << (31 + exponent) !== 0);
    exponent = 1;
  }
  return sign + ((exponent - 1) << 23) + (digits >> 8) + u32(((digits & 0xff) | ((digits >> 8) & 1)) > 0x80);
}

export function ingot_f64_promote_f32(a: u32): u64 {
  const sign = u64(a & sign32) << 32;
  const magnitude = a & ~sign32;
  if (isNormal32(exponent32(a))) return sign | ((u64(magnitude) << 29) + (u64(1023 - 127) << 52));
  if (magnitude >= infinity32) return magnitude > infinity32 ? notANumber : sign | (u64(0x7ff) << 52);
  if (magnitude === 0) return sign;
  const shift = clz(magnitude) - 8;
  return sign | ((u64(magnitude << shift) << 29) + (u64(1023 - 127 - shift) << 52));
}

export function ingot_f32_demote_f64(a: u64): u32 {
  if (isNan(a)) return notANumber32;
  return round32(high(a), exponentOf(a) - (1023 - 127), ((significand(a) >> 21) as u32) | u32((a as u32) << 11 !== 0));
}

function widen(a: u32): u64 {
  return ingot_f64_promote_f32(a);
}

function narrow(a: u64): u32 {
  return ingot_f32_demote_f64(a);
}

export function ingot_f32_add(a: u32, b: u32): u32 {
  const large = a << 1 < b << 1 ? b : a;
  const small = a ^ b ^ large;
  if (!isNormal32(exponent32(large)) || exponent32(small) === 0) {
    return small << 1 === 0 && isNormal32(exponent32(large)) ? large : narrow(ingot_f64_add(widen(a), widen(b)));
  }
  const distance = exponent32(large) - exponent32(small) + 1;
  if (distance > 27) return large;
  const aligned = (digits32(small) >> distance) | u32(digits32(small) << -distance !== 0);
  const sum = ((a ^ b) as i32) < 0 ? (digits32(large) >> 1) - aligned : (digits32(large) >> 1) + aligned;
  if (sum === 0) return 0;
  return round32(large, exponent32(large) + 1 - clz(sum), sum << clz(sum));
}

export function ingot_f32_sub(a: u32, b: u32): u32 {
  return ingot_f32_add(a, b ^ sign32);
}

export function ingot_f32_mul(a: u32, b: u32): u32 {
  if (!isNormal32(exponent32(a)) || !isNormal32(exponent32(b))) return narrow(ingot_f64_mul(widen(a), widen(b)));
  const product = u64(digits32(a)) * u64(digits32(b));
  const shift = clz(high(product));
  return round32(
    a ^ b,
    exponent32(a) + exponent32(b) - 126 - shift,
    (high(product) << shift) | u32((product as u32) !== 0),
  );
}

export function ingot_f32_div(a: u32, b: u32): u32 {
  if (!isNormal32(exponent32(a)) || !isNormal32(exponent32(b))) return narrow(ingot_f64_div(widen(a), widen(b)));
  const divisor = (b & (hidden32 - 1)) | hidden32;
  let remainder = digits32(a) >> 8;
  let quotient: u32 = 0;
  for (let i = 0; i < 4; i++) {
    quotient = (quotient << 7) + (remainder << 7) / divisor;
    remainder = (remainder << 7) % divisor;
  }
  const shift = clz(quotient);
  return round32(a ^ b, exponent32(a) - exponent32(b) + 130 - shift, (quotient << shift) | u32(remainder !== 0));
}

export function ingot_f32_sqrt(a: u32): u32 {
  return narrow(ingot_f64_sqrt(widen(a)));
}

export function ingot_f32_trunc(a: u32): u32 {
  return narrow(ingot_f64_trunc(widen(a)));
}

export function ingot_f32_floor(a: u32): u32 {
  return narrow(ingot_f64_floor(widen(a)));
}

export function ingot_f32_ceil(a: u32): u32 {
  return narrow(ingot_f64_ceil(widen(a)));
}

export function ingot_f32_nearest(a: u32): u32 {
  return narrow(ingot_f64_nearest(widen(a)));
}

function unordered(a: u32, b: u32): bool {
  return a << 1 > infinity32 << 1 || b << 1 > infinity32 << 1;
}

function rank32(bits: u32): i32 {
  return (bits as i32) < 0 ? sign32 - bits : bits;
}

export function ingot_f32_eq(a: u32, b: u32): bool {
  return rank32(a) === rank32(b) && !unordered(a, b);
}

export function ingot_f32_lt(a: u32, b: u32): bool {
  return rank32(a) < rank32(b) && !unordered(a, b);
}

export function ingot_f32_le(a: u32, b: u32): bool {
  return rank32(a) <= rank32(b) && !unordered(a, b);
}

export function ingot_f32_min(a: u32, b: u32): u32 {
  if (unordered(a, b)) return notANumber32;
  return rank32(a) === rank32(b) ? a | b : rank32(a) < rank32(b) ? a : b;
}

export function ingot_f32_max(a: u32, b: u32): u32 {
  if (unordered(a, b)) return notANumber32;
  return rank32(a) === rank32(b) ? a & b : rank32(a) < rank32(b) ? b : a;
}
