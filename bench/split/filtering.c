// A moving average and a decaying peak on each channel.
#include "split.h"

TAKES("sensor", "sample") int32_t sample(uint32_t channel);

static struct {
  int16_t window[8];
  int32_t sum;
  uint16_t next, peak;
} states[CHANNELS];

GIVES("filter", "update") int32_t update(uint32_t channel) {
  int32_t value = sample(channel), size = value < 0 ? -value : value;
  __auto_type state = &states[channel % CHANNELS];
  int16_t *oldest = &state->window[state->next++ & 7];
  state->sum += value - *oldest;
  *oldest = value;
  state->peak = size > state->peak ? size : state->peak - (state->peak >> 5);
  return state->sum >> 3;
}

GIVES("filter", "peak") uint16_t peak(uint32_t channel) { return states[channel % CHANNELS].peak; }
