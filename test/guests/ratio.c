// Divides by zero two calls deep. The tests name its lines by number.
#include <stdio.h>

volatile int samples;

__attribute__((noinline)) int average(int total) {
  int count = samples;
  return total / count;
}

__attribute__((noinline)) void report(int total) {
  printf("average %d\n", average(total));
  puts("done");
}

int main(void) {
  report(120 + samples);
  report(samples);
  return 0;
}
