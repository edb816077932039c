// The rest of what a command asks of WASI: arguments, environment, clocks, sleep, randomness and files.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static long long nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000LL + now.tv_nsec;
}

int main(int argc, char **argv) {
  printf("arguments %d, HOME %s\n", argc, getenv("HOME") ? "set" : "unset");
  long long start = nanoseconds();
  usleep(2000);
  printf("slept %s\n", nanoseconds() - start >= 2000000 ? "long enough" : "too little");
  printf("the year is %s\n", time(NULL) > 1700000000 ? "plausible" : "wrong");
  char first[32], second[32];
  printf("random bytes %s\n", !getentropy(first, 32) && !getentropy(second, 32) && memcmp(first, second, 32) ? "differ" : "repeat");
  printf("files %s\n", fopen("/etc/passwd", "r") ? "open" : "do not open");
  return 0;
}
