// The entry points of an instance that lives in someone else's firmware. Each gives a trap's message, or null.
import {
  ingot_library_enter as enterAddress,
  ingot_main,
  ingot_stack_top,
  ingot_library_run as runAddress,
} from './address';
import { uses_own_stack } from './board';
import { ingot_busy_message, ingot_ended_message } from './extern';
import { closeAll } from './handles';
import { call1, store32, unwind } from './intrinsic';
import { ingot_catch } from './start';
import { scratch_8, trap_context_8 } from './storage';
import { reopenDescriptors } from './wasi/preview1';

enum State {
  Ended,
  Idle,
  Running,
}

// An enum as the initial value would take a start function, which system code cannot have.
let state: State = 0;
let pendingCode: usize = 0;
let pendingArgument: usize = 0;

/** Makes the instance, or makes it afresh. */
export function ingot_library_init(): usize {
  if (state === State.Running) return ingot_busy_message();
  closeAll();
  reopenDescriptors();
  state = State.Idle;
  return ingot_try(ingot_main(), 0);
}

/** Calls `code`, which may call the guest's exports. */
export function ingot_try(code: usize, argument: usize): usize {
  if (state === State.Running) return ingot_busy_message();
  if (state === State.Ended) return ingot_ended_message();
  state = State.Running;
  pendingCode = code;
  pendingArgument = argument;
  const trap = ingot_catch(uses_own_stack() ? enterAddress() : runAddress());
  state = trap ? State.Ended : State.Idle;
  return trap;
}

/** Code that recurses compares the stack pointer with a fixed address, so it must run on the library's own stack. */
export function ingot_library_enter(): void {
  store32(scratch_8(), ingot_stack_top());
  store32(scratch_8() + 4, runAddress());
  unwind(scratch_8());
}

export function ingot_library_run(): void {
  call1(pendingCode, pendingArgument);
  unwind(trap_context_8());
}
