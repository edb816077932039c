// Integers in decimal.
import { printByte } from '../console';

const minus: u32 = 0x2d;
export const zeroDigit: u32 = 0x30;

export function ingot_print_u64(value: u64): void {
  let unit: u64 = 1;
  let digits = 1;
  for (; digits < 20 && unit * 10 <= value; digits++) unit *= 10;
  // Repeated subtraction keeps 64-bit division out of small images.
  for (; digits > 0; digits--) {
    unit = 1;
    for (let i = 1; i < digits; i++) unit *= 10;
    let digit = zeroDigit;
    for (; value >= unit; value -= unit) digit++;
    printByte(digit);
  }
}

export function ingot_print_s64(value: i64): void {
  if (value < 0) printByte(minus);
  ingot_print_u64(abs(value));
}
