// As much of wasm2c's runtime as one instance needs, with no heap.
#include <stdarg.h>

#include "guest.h"

static Z_guest_instance_t instance;
static uint8_t memory[40 * 65536] __attribute__((aligned(16)));
static wasm_rt_funcref_t table[256];

void wasm_rt_trap(wasm_rt_trap_t reason) { __builtin_trap(); }
bool wasm_rt_is_initialized(void) { return true; }

// wasm-ld writes each type once, so each is new.
uint32_t wasm_rt_register_func_type(uint32_t params, uint32_t results, ...) {
  static uint32_t count;
  return ++count;
}

void wasm_rt_allocate_memory(wasm_rt_memory_t *into, uint32_t pages, uint32_t most) {
  *into = (wasm_rt_memory_t){memory, pages, most, pages * 65536};
}

void wasm_rt_allocate_funcref_table(wasm_rt_funcref_table_t *into, uint32_t size, uint32_t most) {
  *into = (wasm_rt_funcref_table_t){table, most, size};
}

void prepare_guest(void) {
  Z_guest_init_module();
  Z_guest_instantiate(&instance);
}

uint32_t run(uint32_t rounds) { return Z_guestZ_run(&instance, rounds); }
