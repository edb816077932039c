// Copying, filling and growing. The caller has checked the bounds. Word accesses need no alignment on these cores.
import { load8, load32, store8, store32, store64_aligned } from './intrinsic';

/** The spans may overlap. */
export function ingot_copy(to: usize, from: usize, length: u32): void {
  if (to - from < length) {
    copyBackwards(to, from, length);
    return;
  }
  for (; length >= 16; length -= 16, to += 16, from += 16) {
    store32(to, load32(from));
    store32(to + 4, load32(from + 4));
    store32(to + 8, load32(from + 8));
    store32(to + 12, load32(from + 12));
  }
  for (; length >= 4; length -= 4, to += 4, from += 4) store32(to, load32(from));
  for (; length > 0; length--, to++, from++) store8(to, load8(from));
}

function copyBackwards(to: usize, from: usize, length: u32): void {
  while (length >= 4) {
    length -= 4;
    store32(to + length, load32(from + length));
  }
  while (length > 0) {
    length--;
    store8(to + length, load8(from + length));
  }
}

export function ingot_fill(to: usize, byte: u32, length: u32): void {
  ingot_fill_words(to, (byte & 0xff) * 0x01010101, length);
}

/** Unless the word's bytes are all alike, the address and the length must be multiples of four. */
export function ingot_fill_words(to: usize, word: u32, length: u32): void {
  if (length >= 36) {
    const doubled = ((word as u64) << 32) | word;
    const skew = -to & 3;
    store32(to, word);
    to += skew;
    length -= skew;
    for (; length >= 32; length -= 32, to += 32) {
      store64_aligned(to, doubled);
      store64_aligned(to + 8, doubled);
      store64_aligned(to + 16, doubled);
      store64_aligned(to + 24, doubled);
    }
  }
  for (; length >= 4; length -= 4, to += 4) store32(to, word);
  for (; length > 0; length--, to++) store8(to, word);
}

export function ingot_clear(to: usize, length: u32): void {
  ingot_fill_words(to, 0, length);
}

/** Grows a memory or table, whose size in bytes is at `size`, by `delta` units of `1 << shift` bytes. Gives the old count, or -1. */
export function ingot_grow(size: usize, base: usize, capacity: u32, shift: u32, delta: u32, filler: u32): i32 {
  const old = load32(size);
  if (delta > (capacity - old) >> shift) return -1;
  ingot_fill_words(base + old, filler, delta << shift);
  store32(size, old + (delta << shift));
  return old >> shift;
}
