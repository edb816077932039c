// What is left of an image with no program in it.
#include <stdint.h>

uint32_t run(uint32_t rounds) { return rounds; }
