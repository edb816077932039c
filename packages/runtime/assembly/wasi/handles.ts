// The host's resources, in a table of fixed size. Handle zero is never given out.
import { ingot_trap_handle, ingot_trap_handles_full } from '../extern';
import { load8, store8 } from '../intrinsic';
import { handle_kinds_32 } from '../storage';

export enum Kind {
  Free = 0,
  Input = 1,
  Output = 2,
  Errors = 4,
  Pollable = 8,
}

const capacity: u32 = 32;

export function open(kind: Kind): u32 {
  let handle: u32 = 1;
  while (load8(handle_kinds_32() + handle) !== Kind.Free) {
    if (++handle === capacity) ingot_trap_handles_full();
  }
  store8(handle_kinds_32() + handle, kind);
  return handle;
}

/** Traps unless the handle is open and of one of the given kinds. */
export function kindOf(handle: u32, kinds: u32): Kind {
  const kind: u32 = handle < capacity ? load8(handle_kinds_32() + handle) : 0;
  if (!(kind & kinds)) ingot_trap_handle();
  return kind;
}

export function close(handle: u32, kinds: u32): void {
  kindOf(handle, kinds);
  store8(handle_kinds_32() + handle, Kind.Free);
}
