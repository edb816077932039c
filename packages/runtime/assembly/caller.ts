// A host function's view of its caller. `caller` points to five words: the base of the caller's memory, the address
// of that memory's backed size, its realloc, and the start and end of a gap that is not backed. Every guest
// pointer goes through here before it is used.
import { ingot_trap_pointer, ingot_trap_reentry, ingot_trap_value } from './extern';
import { call4, load8, load32 } from './intrinsic';

/** The native address of `count` items of the guest's, or a trap if they are misaligned or not all there. */
export function ingot_guest_array(caller: usize, pointer: u32, count: u32, itemSize: u32, align: u32): usize {
  const gapStart = load32(caller + 12);
  const gapEnd = load32(caller + 16);
  if (pointer >= gapEnd) pointer -= gapEnd - gapStart;
  else if (count === 0) pointer &= align - 1;
  else if (u64(count) * u64(itemSize) + u64(pointer) > u64(gapStart)) ingot_trap_pointer();
  if ((pointer & (align - 1)) !== 0 || u64(count) * u64(itemSize) + u64(pointer) > u64(load32(load32(caller + 4)))) {
    ingot_trap_pointer();
  }
  return load32(caller) + pointer;
}

export function guestSpan(caller: usize, pointer: u32, length: u32, align: u32): usize {
  return ingot_guest_array(caller, pointer, length, 1, align);
}

/** The native address of a string of the guest's, or a trap if it is not all there or not UTF-8. */
export function ingot_guest_string(caller: usize, pointer: u32, length: u32): usize {
  const text = guestSpan(caller, pointer, length, 1);
  for (let i: u32 = 0; i < length; ) {
    let code = load8(text + i++);
    if (code < 0x80) continue;
    const following = clz(~(code << 24)) - 1;
    if (following - 1 > 2 || following > length - i) ingot_trap_value();
    code &= 0x3f >> following;
    for (const end = i + following; i < end; i++) {
      const byte = load8(text + i);
      if ((byte & 0xc0) !== 0x80) ingot_trap_value();
      code = (code << 6) | (byte & 0x3f);
    }
    const least: u32 = following === 1 ? 0x80 : following === 2 ? 0x800 : 0x10000;
    if (code < least || code > 0x10ffff || code - 0xd800 < 0x800) ingot_trap_value();
  }
  return text;
}

// A realloc that called the host, which called realloc, would be a cycle of calls that no stack check guards.
let allocating: bool = false;

export function abandonAllocation(): void {
  allocating = false;
}

/** Gives a guest pointer to the space, checked. */
export function ingot_guest_allocate(caller: usize, align: u32, size: u32): u32 {
  const realloc = load32(caller + 8);
  if (!realloc) ingot_trap_pointer();
  if (allocating) ingot_trap_reentry();
  allocating = true;
  const pointer = call4(realloc, 0, 0, align, size);
  allocating = false;
  guestSpan(caller, pointer, size, align);
  return pointer;
}
