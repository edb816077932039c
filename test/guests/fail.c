// Writes to both streams and exits with failure.
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  puts("checking the sensor");
  fflush(stdout);
  fprintf(stderr, "error: sensor %d does not answer\n", 7);
  exit(EXIT_FAILURE);
}
