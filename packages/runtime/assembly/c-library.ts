// The four functions that a C compiler may call even in freestanding code, for drivers that bring no C library.
import { ingot_copy, ingot_fill } from './bulk';
import { load8 } from './intrinsic';

export function memcpy(to: usize, from: usize, length: u32): usize {
  return memmove(to, from, length);
}

export function memmove(to: usize, from: usize, length: u32): usize {
  ingot_copy(to, from, length);
  return to;
}

export function memset(to: usize, byte: u32, length: u32): usize {
  ingot_fill(to, byte, length);
  return to;
}

export function memcmp(a: usize, b: usize, length: u32): i32 {
  for (let i: u32 = 0; i < length; i++) {
    const difference = load8(a + i) - load8(b + i);
    if (difference) return difference;
  }
  return 0;
}
