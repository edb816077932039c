// The component. It sees the timer only through the interface.
#include "metronome.h"

bool exports_metronome_beat(uint32_t hertz, uint32_t ticks, uint32_t *sum, metronome_error_t *error) {
  example_board_timer_own_ticker_t ticker;
  if (!example_board_timer_static_ticker_start(hertz, &ticker, error)) return false;
  *sum = 0;
  while (ticks--) *sum += example_board_timer_method_ticker_wait(example_board_timer_borrow_ticker(ticker));
  example_board_timer_ticker_drop_own(ticker);
  return true;
}
