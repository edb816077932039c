// Image decoding: a bit reader, dequantization, an 8 by 8 transform and colour conversion.
#include "common.h"

static uint8_t stream[2048], luma[64], red[64], green[64], blue[64], scan[64];
static int16_t block[64], quantizer[64];
static uint16_t stream_at, bit_buffer;
static uint8_t bits_left;

uint16_t read_bits(uint8_t count) {
  if (bits_left < count) {
    bit_buffer = bit_buffer << 8 | stream[stream_at++ & 2047];
    bits_left += 8;
  }
  bits_left -= count;
  return bit_buffer >> bits_left & ((1 << count) - 1);
}

static int16_t scaled(int16_t x, int factor) { return (x * factor + 128) >> 8; }
static uint8_t clamp(int16_t x) { return (uint16_t)x > 255 ? (x < 0 ? 0 : 255) : x; }

void read_block(void) {
  memset(block, 0, sizeof block);
  for (uint8_t k = 0; k < 64; k += 1 + read_bits(2)) {
    uint8_t size = read_bits(2) + 1;
    int16_t level = read_bits(size);
    block[scan[k]] = (level < 1 << (size - 1) ? level - (1 << size) + 1 : level) * quantizer[k];
  }
}

static inline void butterflies(int16_t *p, int step) {
  int16_t a = p[0] + p[4 * step], b = p[0] - p[4 * step], c = p[2 * step] + p[6 * step], d = scaled(p[2 * step] - p[6 * step], 362) - c;
  int16_t e = p[5 * step] + p[3 * step], f = p[5 * step] - p[3 * step], g = p[step] + p[7 * step], h = p[step] - p[7 * step];
  int16_t z = scaled(f + h, 473), i = g + e, j = z - scaled(f, 669) - i, k = scaled(g - e, 362) - j, l = scaled(h, 277) - z + k;
  p[0] = a + c + i, p[7 * step] = a + c - i, p[step] = b + d + j, p[6 * step] = b + d - j;
  p[2 * step] = b - d + k, p[5 * step] = b - d - k, p[4 * step] = a - c + l, p[3 * step] = a - c - l;
}

void transform(uint8_t *out) {
  for (int i = 0; i < 8; i++) butterflies(block + 8 * i, 1);
  for (int i = 0; i < 8; i++) butterflies(block + i, 8);
  for (int i = 0; i < 64; i++) out[i] = clamp((block[i] >> 3) + 128);
}

void add_colour(const uint8_t *chroma) {
  uint8_t *r = red, *g = green, *b = blue;
  for (uint8_t i = 0; i < 64; i++) {
    int16_t c = *chroma++ - 128;
    *r++ = clamp(luma[i] + c + (c * 103 >> 8));
    *g++ = clamp(luma[i] - (c * 183 >> 8));
    *b++ = clamp(luma[i] + (c * 198 >> 8));
  }
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  uint8_t chroma[64];
  for (int i = 0; i < COUNT(stream); i++) stream[i] = next_random();
  for (int i = 0; i < 64; i++) scan[i] = i * 27 & 63, quantizer[i] = 4 + i / 2;
  for (uint32_t i = 0; i < rounds * 6; i++) {
    read_block(), transform(luma);
    read_block(), transform(chroma);
    add_colour(chroma);
    for (int k = 0; k < 64; k += 7) digest = mix(digest, red[k] + green[k] + blue[k]);
  }
  return digest;
}
