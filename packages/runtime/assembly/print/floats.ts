// Floats with the fewest digits that read back the same, by Steele and White's exact method, and with no exponent.
import { ingot_clear } from '../bulk';
import { printByte } from '../console';
import { load32, store32 } from '../intrinsic';
import { big_numbers_720 } from '../storage';
import { zeroDigit } from './integers';
import { printPacked } from './text';

/** Enough for 2^1075 times 100. */
const bigBytes: u32 = 144;
const point: u32 = 0x2e;

/** Sets `to` to `a * factor + b * sign`, where `sign` is -1, 0 or 1 and the result is not negative. */
function combine(to: usize, a: usize, factor: u32, b: usize, sign: i32): void {
  let carry: i64 = 0;
  for (let i: u32 = 0; i < bigBytes; i += 4) {
    carry += i64(load32(a + i)) * i64(factor) + i64(load32(b + i)) * i64(sign);
    store32(to + i, carry as u32);
    carry >>= 32;
  }
}

function scale(big: usize, factor: u32): void {
  combine(big, big, factor, big, 0);
}

function compare(a: usize, b: usize): i32 {
  let i = bigBytes - 4;
  while (i > 0 && load32(a + i) === load32(b + i)) i -= 4;
  return i32(load32(a + i) > load32(b + i)) - i32(load32(a + i) < load32(b + i));
}

function assign(big: usize, value: u64, doublings: i32): void {
  ingot_clear(big, bigBytes);
  store32(big, value as u32);
  store32(big + 4, (value >> 32) as u32);
  for (; doublings > 0; doublings -= 16) scale(big, 1 << min(doublings, 16));
}

/** Prints `digits * 2^exponent`. The float below is nearer than the one above where `isLopsided`. */
function printShortest(digits: u64, exponent: i32, isLopsided: bool): void {
  // The value is `rest / unit`, and its neighbours' halfway points lie `below / unit` and `above / unit` away.
  const rest = big_numbers_720();
  const unit = rest + bigBytes;
  const below = unit + bigBytes;
  const above = below + bigBytes;
  const sum = above + bigBytes;
  assign(rest, digits << 2, exponent);
  assign(unit, 4, -exponent);
  assign(below, isLopsided ? 1 : 2, exponent);
  assign(above, 2, exponent);
  const inclusive = i32((digits & 1) === 0);

  let beforePoint = 0;
  combine(sum, rest, 1, above, 1);
  for (; compare(sum, unit) + inclusive > 0; beforePoint++) scale(unit, 10);
  if (beforePoint === 0) printByte(zeroDigit);
  for (let done = false; !done || beforePoint > 0; beforePoint--) {
    let digit = zeroDigit;
    if (beforePoint === 0) printByte(point);
    if (!done) {
      scale(rest, 10);
      scale(below, 10);
      scale(above, 10);
      for (; compare(rest, unit) >= 0; digit++) combine(rest, rest, 1, unit, -1);
      combine(sum, rest, 1, above, 1);
      const mayRoundDown = compare(rest, below) < inclusive;
      const mayRoundUp = compare(sum, unit) + inclusive > 0;
      combine(sum, rest, 1, rest, 1);
      if (mayRoundUp && (!mayRoundDown || compare(sum, unit) >= 0)) digit++;
      done = mayRoundDown || mayRoundUp;
    }
    printByte(digit);
  }
}

function printFloat(isNegative: bool, biased: i32, fraction: u64, fractionBits: i32, largest: i32): void {
  if (biased === largest && fraction !== 0) {
    printPacked(0x6e616e); // nan
    return;
  }
  if (isNegative) printByte(0x2d);
  const exponent = max(biased, 1) - (largest >> 1) - fractionBits;
  if (biased === largest)
    printPacked(0x666e69); // inf
  else if (biased === 0 && fraction === 0) printByte(zeroDigit);
  else printShortest(fraction | (u64(biased > 0) << u64(fractionBits)), exponent, fraction === 0 && biased > 1);
}

export function ingot_print_f32(bits: u32): void {
  printFloat(bits >> 31 !== 0, (bits >> 23) & 0xff, bits & 0x7fffff, 23, 0xff);
}

export function ingot_print_f64(bits: u64): void {
  printFloat(bits >> 63 !== 0, ((bits >> 52) as i32) & 0x7ff, bits & 0xfffffffffffff, 52, 0x7ff);
}
