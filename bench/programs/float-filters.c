// Single precision: a window, a radix-2 FFT, a smoothing filter and a peak search.
#include "common.h"

enum { points = 128 };
typedef struct {
  float re, im;
} Complex;

static Complex spectrum[points], twiddles[points / 2];
static float signal[points], window[points], levels[points];

static Complex times(Complex a, Complex b) { return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }

void fft(Complex *x, int n) {
  for (int i = 1, j = 0; i < n; i++) {
    int bit = n >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) {
      Complex t = x[i];
      x[i] = x[j], x[j] = t;
    }
  }
  for (int half = 1; half < n; half *= 2)
    for (int start = 0; start < n; start += 2 * half)
      for (int k = 0; k < half; k++) {
        Complex *p = x + start + k, u = *p, v = times(p[half], twiddles[k * (n / 2 / half)]);
        *p = (Complex){u.re + v.re, u.im + v.im};
        p[half] = (Complex){u.re - v.re, u.im - v.im};
      }
}

void smooth(const float *in, float *out, int count) {
  static const float weights[] = {0.05f, 0.1f, 0.2f, 0.3f, 0.2f, 0.1f, 0.05f};
  for (int i = 0; i + COUNT(weights) <= count; i++) {
    float sum = 0;
    for (int k = 0; k < COUNT(weights); k++) sum += in[i + k] * weights[k];
    out[i] = sum;
  }
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  twiddles[0] = (Complex){1, 0};
  for (int i = 1; i < points / 2; i++) twiddles[i] = times(twiddles[i - 1], (Complex){0.99879545f, -0.049067676f});
  for (int i = 0; i < points; i++) window[i] = i * (points - 1 - i) / 4032.0f;
  while (rounds--) {
    for (int i = 0; i < points; i++) spectrum[i] = (Complex){window[i] * (int)(next_random() % 2001 - 1000), 0};
    fft(spectrum, points);
    for (int i = 0; i < points; i++) signal[i] = __builtin_sqrtf(spectrum[i].re * spectrum[i].re + spectrum[i].im * spectrum[i].im);
    smooth(signal, levels, points);
    int peak = 0;
    for (int i = 1; i < points; i++)
      if (levels[i] > levels[peak]) peak = i;
    digest = mix(mix(digest, peak), (int32_t)levels[peak]);
  }
  return digest;
}
