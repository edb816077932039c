// A host function's view of its caller. `caller` points to five words: the base of the caller's memory, the address
// of that memory's backed size, its realloc, and the start and end of a gap that is not backed. Every guest
// pointer goes through here before it is used.
import { ingot_trap_pointer } from './extern';
import { call4, load32 } from './intrinsic';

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

/** Gives a guest pointer to the space, checked. */
export function ingot_guest_allocate(caller: usize, align: u32, size: u32): u32 {
  const realloc = load32(caller + 8);
  if (!realloc) ingot_trap_pointer();
  const pointer = call4(realloc, 0, 0, align, size);
  guestSpan(caller, pointer, size, align);
  return pointer;
}
