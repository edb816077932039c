// 64-bit division from the processor's 32-bit one, by long division in 16-bit digits. The divisor is not zero.

/** One digit of the quotient of `rest:digit` by a divisor whose top bit is set. */
function quotientDigit(rest: u32, digit: u32, divisor: u32): u32 {
  let guess = rest / (divisor >> 16);
  let over = rest - guess * (divisor >> 16);
  while (guess > 0xffff || guess * (divisor & 0xffff) > ((over << 16) | digit)) {
    guess--;
    over += divisor >> 16;
    if (over > 0xffff) break;
  }
  return guess;
}

/** The quotient must fit a word. */
function divideByWord(dividend: u64, divisor: u32): u32 {
  const shift = clz(divisor);
  const scaled = dividend << (shift as u64);
  const top = (scaled >> 32) as u32;
  const bottom = scaled as u32;
  divisor <<= shift;
  const first = quotientDigit(top, bottom >> 16, divisor);
  const rest = (top << 16) + (bottom >> 16) - first * divisor;
  return (first << 16) | quotientDigit(rest, bottom & 0xffff, divisor);
}

export function ingot_i64_div_u(dividend: u64, divisor: u64): u64 {
  const high = (dividend >> 32) as u32;
  const low = dividend as u32;
  const top = (divisor >> 32) as u32;
  if (top === 0) {
    const word = divisor as u32;
    if (high === 0) return low / word;
    const upper = high / word;
    return ((upper as u64) << 32) | divideByWord((((high - upper * word) as u64) << 32) | low, word);
  }
  if (high < top) return 0;
  // The divisor's leading word gives the quotient, or one more.
  const shift = clz(top);
  let quotient = divideByWord(dividend >> 1, ((divisor << (shift as u64)) >> 32) as u32) >> (31 - shift);
  if (quotient > 0) quotient--;
  return dividend - divisor * quotient >= divisor ? quotient + 1 : quotient;
}

export function ingot_i64_div_s(dividend: i64, divisor: i64): i64 {
  const sign = (dividend ^ divisor) >> 63;
  return (ingot_i64_div_u(abs(dividend), abs(divisor)) ^ sign) - sign;
}
