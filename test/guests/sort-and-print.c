// printf with doubles, malloc and qsort.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int ascending(const void *left, const void *right) {
  double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

int main(void) {
  enum { count = 20000 };
  double *samples = malloc(count * sizeof *samples);
  if (!samples) return 2;
  uint64_t seed = 42;
  double sum = 0;
  for (int i = 0; i < count; i++) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    samples[i] = (double)(seed >> 11) / 0x1p53 * 2000 - 1000;
    sum += samples[i];
  }
  qsort(samples, count, sizeof *samples, ascending);
  for (int i = 0; i < count; i += count / 8) printf("%5d %12.6f %.3e %g\n", i, samples[i], samples[i], sqrt(fabs(samples[i])));
  printf("mean %.17g, as a float %.9g, seed %llu\n", sum / count, (float)(sum / count), (unsigned long long)seed);
  free(samples);
  return 0;
}
