// The host's resources, WASI's and the drivers', in a table of fixed size. Handle zero is never given out.
import { handle_kinds, handle_slots, handle_values } from './board';
import { ingot_trap_handle, ingot_trap_handles_full } from './extern';
import { load8, load32, store8, store32 } from './intrinsic';

export enum Kind {
  Free = 0,
  Input = 1,
  Output = 2,
  Errors = 4,
  Deadline = 8,
  InputPollable = 16,
  Network = 32,
  Driver = 64,
  /** A driver's resource that has been borrowed since `ingot_handles_returned`. */
  Lent = 128,
}

export function open(kind: Kind): u32 {
  let handle: u32 = 1;
  while (load8(handle_kinds() + handle) !== Kind.Free) {
    if (++handle === handle_slots()) ingot_trap_handles_full();
  }
  store8(handle_kinds() + handle, kind);
  return handle;
}

/** Traps unless the handle is open and of one of the given kinds. */
export function kindOf(handle: u32, kinds: u32): Kind {
  const kind: u32 = handle < handle_slots() ? load8(handle_kinds() + handle) : 0;
  if (!(kind & kinds)) ingot_trap_handle();
  return kind;
}

/** The address of the eight bytes that go with an open handle. */
export function payloadOf(handle: u32): usize {
  return handle_values() + 8 * handle;
}

export function close(handle: u32, kinds: u32): void {
  kindOf(handle, kinds);
  store8(handle_kinds() + handle, Kind.Free);
}

export function closeAll(): void {
  for (let handle: u32 = 1; handle < handle_slots(); handle++) store8(handle_kinds() + handle, Kind.Free);
}

/** `type` is any address that stands for one type of resource, and `value` is the driver's own word for this one. */
export function ingot_handle_open(type: usize, value: u32): u32 {
  const handle = open(Kind.Driver);
  store32(payloadOf(handle), type);
  store32(payloadOf(handle) + 4, value);
  return handle;
}

function claim(type: usize, handle: u32, before: u32, after: Kind): u32 {
  kindOf(handle, before);
  if (load32(payloadOf(handle)) !== type) ingot_trap_handle();
  store8(handle_kinds() + handle, after);
  return load32(payloadOf(handle) + 4);
}

export function ingot_handle_borrow(type: usize, handle: u32): u32 {
  return claim(type, handle, Kind.Driver | Kind.Lent, Kind.Lent);
}

/** Closes the handle. One call cannot both borrow and take a resource. */
export function ingot_handle_take(type: usize, handle: u32): u32 {
  return claim(type, handle, Kind.Driver, Kind.Free);
}

/** Ends the borrows of earlier calls. Only a function that takes a handle need call this, before it reads any. */
export function ingot_handles_returned(): void {
  for (let handle: u32 = 1; handle < handle_slots(); handle++) {
    if (load8(handle_kinds() + handle) === Kind.Lent) store8(handle_kinds() + handle, Kind.Driver);
  }
}
