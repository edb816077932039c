// What Ingot's C asks of its firmware.
#include "guest.h"

extern uint32_t bss_end[];
uintptr_t ingot_stack_floor = (uintptr_t)bss_end + 4096;

#define TRAP(kind) void ingot_trap_##kind(void) { __builtin_trap(); }
TRAP(unreachable) TRAP(memory) TRAP(table) TRAP(undefined_element) TRAP(null_element) TRAP(signature)
TRAP(divide_by_zero) TRAP(overflow) TRAP(conversion) TRAP(stack)

void prepare_guest(void) { ingot_init(); }

uint32_t run(uint32_t rounds) { return ingot_export_run(rounds); }
