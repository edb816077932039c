// Asks wasi-libc for what it gets from preview 1 directly: output, clocks, sleep, randomness and exit.
#include <string.h>
#include <time.h>
#include <unistd.h>

static void say(int fd, const char *line) { write(fd, line, strlen(line)); }

int main(void) {
  struct timespec before, after;
  clock_gettime(CLOCK_MONOTONIC, &before);
  usleep(3000);
  clock_gettime(CLOCK_MONOTONIC, &after);
  say(1, (after.tv_sec - before.tv_sec) * 1000000000LL + after.tv_nsec - before.tv_nsec >= 2000000 ? "slept\n" : "woke early\n");
  char first[16], second[16];
  say(1, !getentropy(first, 16) && !getentropy(second, 16) && memcmp(first, second, 16) ? "random\n" : "not random\n");
  say(2, write(7, "", 1) < 0 ? "no such descriptor\n" : "wrote to nothing\n");
  return 3;
}
