// Reed-Solomon parity and syndromes over GF(256), and the scoring of a bitmap that carries them.
#include "common.h"

enum { parity = 12, side = 25, stride = 4 };
uint8_t exponent[256], logarithm[256], generator[parity + 1], word[78], bitmap[side * stride];
uint8_t data_length = 66, width = side;

static uint8_t reduce(unsigned x) {
  while (x >= 255) x = (x >> 8) + (x & 255) - (x == 255 ? 255 : 0);
  return x;
}

static uint8_t times(uint8_t a, uint8_t b) { return a && b ? exponent[reduce(logarithm[a] + logarithm[b])] : 0; }

void prepare(void) {
  for (unsigned i = 0, x = 1; i < 255; i++, x = x << 1 ^ (x & 128 ? 0x11d : 0)) exponent[i] = x, logarithm[x] = i;
  generator[0] = 1;
  for (int i = 0; i < parity; i++)
    for (int j = i + 1; j > 0; j--) generator[j] ^= times(generator[j - 1], exponent[i]);
}

void append_parity(const uint8_t *data, uint8_t count, uint8_t *out) {
  memset(out, 0, parity);
  for (uint8_t i = 0; i < count; i++) {
    uint8_t feedback = data[i] ^ out[0];
    for (uint8_t j = 1; j <= parity; j++) out[j - 1] = (j < parity ? out[j] : 0) ^ times(feedback, generator[j]);
  }
}

uint8_t syndrome(uint8_t root) {
  uint8_t sum = 0;
  for (int i = 0; i < data_length + parity; i++) sum = times(sum, exponent[root]) ^ word[i];
  return sum;
}

#define PIXEL(x, y) (bitmap[(y) * stride + ((x) >> 3)] >> (7 - ((x) & 7)) & 1)

unsigned score(void) {
  unsigned total = 0;
  for (uint8_t y = 0; y + 1 < width; y++)
    for (uint8_t x = 0, streak = 0; x + 1 < width; x++) {
      streak = PIXEL(x, y) == PIXEL(x + 1, y) ? streak + 1 : 0;
      if (streak && PIXEL(x, y) == PIXEL(x, y + 1) && PIXEL(x, y) == PIXEL(x + 1, y + 1)) total += 3;
      if (streak >= 4) total++;
    }
  return total;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  prepare();
  while (rounds--) {
    for (int i = 0; i < data_length; i++) word[i] = next_random();
    append_parity(word, data_length, word + data_length);
    word[digest % 78] ^= 1;
    for (uint8_t y = 0; y < width; y++)
      for (uint8_t x = 0; x < width; x++) {
        unsigned bit = (y * width + x) % (8 * sizeof word);
        if ((word[bit >> 3] >> (bit & 7) & 1) ^ ((x + y) % 3 == 0)) bitmap[y * stride + (x >> 3)] ^= 128 >> (x & 7);
      }
    for (uint8_t i = 0; i < 6; i++) digest = mix(digest, syndrome(i));
    digest = mix(digest, score());
  }
  return digest;
}
