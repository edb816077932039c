// Q15 signal processing: a FIR filter, a biquad cascade, correlation and scaling.
#include "common.h"

enum { samples = 200, taps = 24 };
typedef struct {
  int16_t b0, b1, b2, a1, a2;
  int32_t s1, s2;
} Biquad;

static int16_t input[samples + taps], output[samples], weights[taps];
static Biquad stages[3] = {{2100, 4200, 2100, -9000, 3000}, {3000, 100, -3000, -4000, 5000}, {8000, -7000, 900, 1200, 700}};

static int16_t saturate(int32_t x) { return x > 32767 ? 32767 : x < -32768 ? -32768 : x; }

void fir(const int16_t *in, const int16_t *h, int16_t *out, int count, int length) {
  for (int i = 0; i < count; i++) {
    int32_t sum = 0;
    for (int k = 0; k < length; k++) sum += in[i + k] * h[k];
    out[i] = saturate(sum >> 15);
  }
}

void cascade(Biquad *stage, int count, int16_t *data, int length) {
  for (int i = 0; i < length; i++) {
    int32_t x = data[i];
    for (int k = 0; k < count; k++) {
      int32_t y = saturate((stage[k].b0 * x + stage[k].s1) >> 14);
      stage[k].s1 = stage[k].b1 * x - stage[k].a1 * y + stage[k].s2;
      stage[k].s2 = stage[k].b2 * x - stage[k].a2 * y;
      x = y;
    }
    data[i] = x;
  }
}

int64_t correlate(const int16_t *a, const int16_t *b, int length) {
  int64_t sum = 0;
  for (int i = 0; i < length; i++) sum += a[i] * b[i];
  return sum;
}

void add_scaled(int16_t *to, const int16_t *from, int16_t gain) {
  for (int i = 0; i < samples; i++) to[i] += (gain * from[i]) >> 15;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  for (int i = 0; i < taps; i++) weights[i] = next_random() % 4000 - 2000;
  while (rounds--) {
    for (int i = 0; i < COUNT(input); i++) input[i] = next_random();
    fir(input, weights, output, samples, taps - (rounds & 1));
    cascade(stages, COUNT(stages), output, samples);
    add_scaled(output, input, 9000);
    for (int lag = 0; lag < 6; lag++) digest = mix(digest, correlate(output, output + lag, samples - lag) >> 8);
  }
  return digest;
}
