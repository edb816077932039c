// Boots mps2-an386, calls `run` between two readings of the board's counter, and prints the answer and the ticks.
#include <stdint.h>

extern uint32_t stack_top[], bss_start[], bss_end[];
uint32_t run(uint32_t rounds);
void __attribute__((weak)) prepare_guest(void) {}

#define COUNTER (*(volatile uint32_t *)0x40028018)
#define COPROCESSOR_ACCESS (*(volatile uint32_t *)0xe000ed88)

static void semihost(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static void print(uint32_t value) {
  if (value >= 10) print(value / 10);
  char digit = '0' + value % 10;
  semihost(3, &digit);
}

void reset(void) {
  COPROCESSOR_ACCESS |= 0xf << 20;
  for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
  prepare_guest();
  uint32_t start = COUNTER, answer = run(ROUNDS), ticks = COUNTER - start;
  print(answer), semihost(3, " "), print(ticks);
  semihost(0x18, (void *)0x20026);
}

__attribute__((section(".vectors"), used)) static const void *const vectors[] = {stack_top, reset};
