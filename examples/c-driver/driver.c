// The timer interface, on the CMSDK timer of an MPS2 board. `ingot bindgen` writes the header.
#include "metronome.h"

#define CLOCK_HZ 25000000
#define TIMER0_IRQ 8
#define NVIC_ENABLE (*(volatile uint32_t *)0xe000e100)
#define TIMER0 ((volatile struct { uint32_t control, value, reload, interrupt; } *)0x40000000)

enum { TIMER_RUN = 1 << 0, TIMER_INTERRUPT = 1 << 3 };

struct board_timer_ticker {
  bool running;
  volatile uint32_t fired;
  uint32_t seen;
};

static struct board_timer_ticker timer0;

// The board file gives this name to interrupt 8.
void TIMER0_IRQHandler(void) {
  TIMER0->interrupt = 1;
  timer0.fired++;
}

metronome_result_own_board_timer_ticker_board_timer_error_t board_timer_ticker_start(uint32_t hertz) {
  typedef metronome_result_own_board_timer_ticker_board_timer_error_t result;
  if (timer0.running) return (result){.is_err = true, .val.err = BOARD_TIMER_ERROR_BUSY};
  if (hertz == 0 || hertz > 10000) return (result){.is_err = true, .val.err = BOARD_TIMER_ERROR_OUT_OF_RANGE};
  timer0 = (struct board_timer_ticker){.running = true};
  TIMER0->reload = TIMER0->value = CLOCK_HZ / hertz;
  TIMER0->control = TIMER_RUN | TIMER_INTERRUPT;
  NVIC_ENABLE = 1 << TIMER0_IRQ;
  return (result){.val.ok = &timer0};
}

uint32_t board_timer_ticker_wait(board_timer_ticker_t self) {
  while (self->fired == self->seen) __asm__ volatile("wfi");
  return ++self->seen;
}

void board_timer_ticker_drop(board_timer_ticker_t self) {
  TIMER0->control = 0;
  self->running = false;
}
