// A PI controller on each channel, with its gain lowered while the signal is large.
#include "split.h"

TAKES("filter", "update") int32_t update(uint32_t channel);
TAKES("filter", "peak") uint16_t peak(uint32_t channel);

static int32_t integrals[CHANNELS];

__attribute__((export_name("run"))) uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  for (uint32_t step = 0; step < rounds * 1000; step++) {
    uint32_t channel = step % CHANNELS;
    int32_t error = 100 - update(channel), integral = integrals[channel] + error;
    integrals[channel] = integral > 4000 ? 4000 : integral < -4000 ? -4000 : integral;
    digest = digest * 31 + error * (peak(channel) > 400 ? 3 : 7) + (integrals[channel] >> 4);
  }
  return digest;
}
