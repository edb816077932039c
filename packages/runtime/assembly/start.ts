// From reset to exit, and what a trap does.
import { ingot_bss_end, ingot_bss_start, ingot_uses_fpu, ingot_vectors } from './address';
import { ingot_clear } from './bulk';
import { ingot_exit, ingot_print, startLine } from './console';
import { ingot_main } from './extern';
import { barrier, guard, load32, store32, unwind } from './intrinsic';
import { trap_context_8 } from './storage';

const vectorTableOffset: usize = 0xe000ed08;
const coprocessorAccess: usize = 0xe000ed88;
const fullFpuAccess: u32 = 0xf << 20;
const trapStatus: i32 = 134;

let caught: usize = 0;

export function ingot_reset(): void {
  store32(vectorTableOffset, ingot_vectors());
  if (ingot_uses_fpu()) {
    store32(coprocessorAccess, load32(coprocessorAccess) | fullFpuAccess);
    barrier();
  }
  ingot_clear(ingot_bss_start(), ingot_bss_end() - ingot_bss_start());
  ingot_exit(ingot_main());
}

/** Calls `code`, and gives the message of the trap that ended it, or null. Calls of it do not nest. */
export function ingot_catch(code: usize): usize {
  caught = 0;
  guard(code, trap_context_8());
  store32(trap_context_8(), 0);
  return caught;
}

/** Ends the instance. The message is a whole line. */
export function ingot_trap(message: usize): void {
  if (load32(trap_context_8())) {
    caught = message;
    unwind(trap_context_8());
  }
  startLine();
  ingot_print(message);
  ingot_exit(trapStatus);
}
