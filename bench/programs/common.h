// Each program exports `run`, which does its work `rounds` times and gives a digest of the answers.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

uint32_t run(uint32_t rounds);

static uint32_t random_state = 12345;

static inline uint32_t next_random(void) {
  random_state = random_state * 1664525u + 1013904223u;
  return random_state >> 8;
}

static inline uint32_t mix(uint32_t digest, uint32_t value) { return digest * 31 + value; }

#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
