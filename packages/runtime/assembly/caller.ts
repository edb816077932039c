// A host function's view of its caller. `caller` points to three words: the base of the caller's memory, the
// address of that memory's size, and its realloc. Every guest pointer goes through here before it is used.
import { ingot_trap_pointer } from './extern';
import { call4, load32 } from './intrinsic';

/** The native address of `count` items of the guest's, or a trap if they are misaligned or not all there. */
export function ingot_guest_array(caller: usize, pointer: u32, count: u32, itemSize: u32, align: u32): usize {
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
