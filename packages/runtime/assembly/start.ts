// From reset to exit, and what a trap does.
import {
  ingot_bss_end,
  ingot_bss_start,
  ingot_constructors_end,
  ingot_constructors_start,
  ingot_data_end,
  ingot_data_image,
  ingot_data_start,
  ingot_vectors,
} from './address';
import { catches_traps, is_cortex_m, on_trap, prints_traps, stop, uses_fpu } from './board';
import { ingot_clear, ingot_copy } from './bulk';
import { abandonAllocation } from './caller';
import { ingot_print, startLine } from './console';
import { ingot_halt, ingot_main, ingot_trap_exit } from './extern';
import { barrier, call0, guard, load32, load32_aligned, store32, store32_aligned, unwind } from './intrinsic';
import { trap_context_8 } from './storage';

const vectorTableOffset: usize = 0xe000ed08;
const coprocessorAccess: usize = 0xe000ed88;
const fullFpuAccess: u32 = 0xf << 20;
const trapStatus: i32 = 134;

let caught: usize = 0;

export function ingot_reset(): void {
  if (is_cortex_m()) store32_aligned(vectorTableOffset, ingot_vectors());
  if (uses_fpu()) store32_aligned(coprocessorAccess, load32_aligned(coprocessorAccess) | fullFpuAccess);
  barrier();
  ingot_clear(ingot_bss_start(), ingot_bss_end() - ingot_bss_start());
  stop(ingot_main());
}

/** What C expects to have happened before it runs. */
export function ingot_start_drivers(): void {
  ingot_copy(ingot_data_start(), ingot_data_image(), ingot_data_end() - ingot_data_start());
  for (let entry = ingot_constructors_start(); entry < ingot_constructors_end(); entry += 4) call0(load32(entry));
}

export function ingot_exit(status: i32): void {
  stop(status);
}

/** Calls `code`, and gives the message of the trap that ended it, or null. Calls of it do not nest. */
export function ingot_catch(code: usize): usize {
  caught = 0;
  // A port may keep its context elsewhere.
  store32(trap_context_8(), 1);
  guard(code, trap_context_8());
  store32(trap_context_8(), 0);
  abandonAllocation();
  return caught;
}

/** Ends the instance. The message is a whole line. */
export function ingot_trap(message: usize): void {
  if (catches_traps() && load32(trap_context_8())) {
    caught = message;
    unwind(trap_context_8());
  }
  if (prints_traps()) {
    startLine();
    ingot_print(message);
  }
  on_trap(message);
  stop(trapStatus);
}

export function halt_on_trap(_message: usize): void {
  ingot_halt(trapStatus);
}

export function trap_on_exit(_status: i32): void {
  ingot_trap_exit();
}
