// IEEE 754 double arithmetic over bits: round to nearest, ties to even, subnormals included.
//
// A finite value in progress is a 53-bit significand and a `rest` word of the bits below it, whose lowest bit
// also stands for all that were shifted out. An exponent is biased, and may be out of range.

export const signBit: u64 = 1 << 63;
export const hiddenBit: u64 = 1 << 52;
export const infinity: u64 = 0x7ff << 52;
export const notANumber: u64 = 0x7ff8 << 48;

export function high(bits: u64): u32 {
  return (bits >> 32) as u32;
}

export function exponentOf(bits: u64): i32 {
  return (high(bits) >> 20) & 0x7ff;
}

export function isNan(bits: u64): bool {
  return (bits & ~signBit) > infinity;
}

function isNormal(exponent: i32): bool {
  return ((exponent - 1) as u32) < 0x7fe;
}

export function significand(bits: u64): u64 {
  return (bits & (hiddenBit - 1)) | hiddenBit;
}

/** The exponent and significand that a finite value other than zero has once it is normalized. */
export function trueExponent(bits: u64): i32 {
  return exponentOf(bits) ? exponentOf(bits) : 12 - (clz(bits & ~signBit) as i32);
}

export function trueSignificand(bits: u64): u64 {
  return exponentOf(bits) ? significand(bits) : (bits & ~signBit) << (clz(bits & ~signBit) - 11);
}

/** The sign is the top bit of a word. A carry out of the significand goes on into the exponent, which is right. */
export function round(sign: u32, exponent: i32, digits: u64, rest: u32): u64 {
  if (!isNormal(exponent)) return roundExtreme(sign, exponent, digits, rest);
  const bits = ((((sign & 0x80000000) + ((exponent - 1) << 20)) as u64) << 32) + digits;
  return (rest | ((digits as u32) & 1)) > 0x80000000 ? bits + 1 : bits;
}

function roundExtreme(sign: u32, exponent: i32, digits: u64, rest: u32): u64 {
  const zero = ((sign & 0x80000000) as u64) << 32;
  if (exponent > 0) return zero | infinity;
  if (exponent < -53) return zero;
  const lost = (digits << ((63 + exponent) as u64)) | u64(rest !== 0);
  const kept = digits >> ((1 - exponent) as u64);
  return zero | (kept + u64((lost | (kept & 1)) > signBit));
}

export function ingot_f64_add(a: u64, b: u64): u64 {
  if ((a & ~signBit) < (b & ~signBit)) {
    const larger = b;
    b = a;
    a = larger;
  }
  let exponent = exponentOf(a);
  if (exponent === 0x7ff) return isNan(a) || (a ^ b) === signBit ? notANumber : a;
  let distance = exponent - exponentOf(b);
  let small = significand(b);
  if (exponentOf(b) === 0) {
    if (exponent === 0) return addSubnormals(a, b);
    small ^= hiddenBit;
    distance--;
  }

  let rest: u32 = 0;
  if (distance >= 32) {
    if (distance > 54) return a;
    rest =
      u32(((small as u32) << 1) << (63 - distance) !== 0) |
      ((small as u32) >> distance) |
      ((high(small) << 1) << (63 - distance));
    small = high(small) >> distance;
  } else if (distance > 0) {
    rest = (small as u32) << -distance;
    small = (((high(small) >> distance) as u64) << 32) | (((small as u32) >> distance) | (high(small) << -distance));
  }

  let digits = significand(a);
  if (((high(a) ^ high(b)) as i32) >= 0) {
    digits += small;
    if (high(digits) >= 1 << 21) {
      rest = ((digits as u32) << 31) | u32(rest !== 0);
      digits >>= 1;
      exponent++;
    }
  } else {
    digits -= small + u64(rest !== 0);
    rest = -rest;
    if (high(digits) < 1 << 20) {
      digits = (digits << 1) | (rest >> 31);
      rest <<= 1;
      exponent--;
      // More than one bit cancels only when the exponents were close, and then nothing is left in `rest`.
      if (high(digits) < 1 << 20) {
        if (digits === 0) return 0;
        const shift = clz(digits) - 11;
        digits <<= shift;
        exponent -= shift as i32;
      }
    }
  }
  return round(high(a), exponent, digits, rest);
}

/** `a` is the larger. */
function addSubnormals(a: u64, b: u64): u64 {
  if (((a ^ b) as i64) >= 0) return a + (b & ~signBit);
  return (a ^ b) === signBit ? 0 : a - (b & ~signBit);
}

export function ingot_f64_sub(a: u64, b: u64): u64 {
  return ingot_f64_add(a, b ^ signBit);
}

function isZero(bits: u64): bool {
  return (bits & ~signBit) === 0;
}

export function ingot_f64_mul(a: u64, b: u64): u64 {
  const sign = high(a) ^ high(b);
  let exponent = exponentOf(a) + exponentOf(b);
  let x = significand(a);
  let y = significand(b);
  if (!isNormal(exponentOf(a)) || !isNormal(exponentOf(b))) {
    const hasZero = isZero(a) || isZero(b);
    if (exponentOf(a) === 0x7ff || exponentOf(b) === 0x7ff)
      return isNan(a) || isNan(b) || hasZero ? notANumber : ((a ^ b) & signBit) | infinity;
    if (hasZero) return (a ^ b) & signBit;
    exponent = trueExponent(a) + trueExponent(b);
    x = trueSignificand(a);
    y = trueSignificand(b);
  }
  const bottom = u64(x as u32) * u64(y as u32);
  const middle = u64(high(x)) * u64(y as u32) + (u64(x as u32) * u64(high(y)) + u64(high(bottom)));
  const top = u64(high(x)) * u64(high(y)) + u64(high(middle));
  // The product is `top`, then the low words of `middle` and `bottom`, with its leading bit at 104 or 105.
  let digits = (top << 11) | ((middle as u32) >> 21);
  let rest = ((middle as u32) << 11) | u32((bottom as u32) !== 0);
  if (high(digits) < 1 << 20) {
    digits = (digits << 1) | (rest >> 31);
    rest <<= 1;
    exponent--;
  }
  return round(sign, exponent - 1022, digits, rest);
}

export function ingot_f64_div(a: u64, b: u64): u64 {
  let exponent = exponentOf(a) - exponentOf(b);
  let x = significand(a);
  let y = significand(b);
  if (!isNormal(exponentOf(a)) || !isNormal(exponentOf(b))) {
    const sign = (a ^ b) & signBit;
    if (isNan(a) || isNan(b)) return notANumber;
    if (exponentOf(a) === 0x7ff || isZero(b))
      return exponentOf(b) === 0x7ff || isZero(a) ? notANumber : sign | infinity;
    if (exponentOf(b) === 0x7ff || isZero(a)) return sign;
    exponent = trueExponent(a) - trueExponent(b);
    x = trueSignificand(a);
    y = trueSignificand(b);
  }
  if (x < y) {
    x <<= 1;
    exponent--;
  }
  // A reciprocal of about 2^84 / y, never too large and good to 28 bits, gives the quotient in two steps.
  const rough = (u32.MAX_VALUE / (((y >> 37) as u32) + 1)) << 15;
  const shortfall = signBit - u64((y >> 21) as u32) * u64(rough) - u64(rough);
  const reciprocal = rough + (((u64((shortfall >> 17) as u32) * u64(rough)) >> 46) as u32);
  const first = ((u64((x >> 22) as u32) * u64(reciprocal)) >> 36) as u32;
  x = (x << 26) - y * u64(first);
  const second = ((u64((x >> 23) as u32) * u64(reciprocal)) >> 34) as u32;
  x = (x << 27) - y * u64(second);
  let quotient = (u64(first) << 27) + u64(second);
  for (; x >= y; x -= y) quotient++;
  return round(high(a) ^ high(b), exponent + 1023, quotient >> 1, ((quotient as u32) << 31) | u32(x !== 0));
}

export function ingot_f64_sqrt(a: u64): u64 {
  if (isZero(a) || a === infinity) return a;
  if (a > infinity) return notANumber;
  const exponent = trueExponent(a) + 1023;
  const x = trueSignificand(a) << u64(exponent & 1);

  const leading = (x >> 22) as u32;
  let guess: u32 = (leading >> 17) + 0x8000;
  for (let i = 0; i < 3; i++) guess = (guess + leading / guess) >> 1;
  guess = min<u32>(guess, 0xffff);
  if (guess * guess > leading) guess--;

  // Each step estimates 13 more bits from the remainder, and corrects them. That makes 55, of which 53 are kept.
  let root: i64 = guess;
  let remainder: i64 = leading - guess * guess;
  let incoming: i64 = (x << 4) & 0x3ffffff;
  for (let known: i64 = 0; known < 39; known += 13) {
    const digit = i64((((remainder >> known) as u32) << 12) / ((root >> known) as u32));
    remainder = (remainder << 26) + incoming - digit * ((root << 14) + digit);
    root = (root << 13) + digit;
    incoming = 0;
    for (; remainder < 0; root--) remainder += 2 * root - 1;
    for (; remainder > 2 * root; root++) remainder -= 2 * root + 1;
  }
  return round(0, exponent >> 1, root >> 2, ((root as u32) << 30) | u32(remainder !== 0));
}
