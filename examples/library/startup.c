// Enough start-up code for newlib on an MPS2 board, with its console on semihosting.
#include <stdint.h>

extern char stack_top[];
void _start(void);

static void reset(void) {
  *(volatile uint32_t *)0xe000ed88 |= 0xf << 20; // Turns the FPU on.
  __asm__ volatile("dsb; isb");
  _start();
}

__attribute__((section(".vectors"), used)) static const struct {
  void *stack;
  void (*reset)(void);
} vectors = {stack_top, reset};
