// A triangle wave with noise on each channel.
#include "split.h"

static uint32_t noise = 1, phases[CHANNELS];

GIVES("sensor", "sample") int32_t sample(uint32_t channel) {
  int32_t phase = (phases[channel % CHANNELS] += 37 + channel) & 2047;
  noise = noise * 1664525u + 1013904223u;
  return (phase < 1024 ? phase : 2047 - phase) - 512 + (int32_t)(noise >> 27);
}
