// SHA-256's compression function and buffering, with constants drawn at start.
#include "common.h"

typedef struct {
  uint32_t state[8];
  uint64_t length;
  uint8_t block[64];
} Hash;

static uint32_t constants[64];
static uint8_t message[700];

#define ROR(x, n) ((x) >> (n) | (x) << (32 - (n)))
#define STEP(a, b, c, d, e, f, g, h, i)                                                          \
  h += (ROR(e, 6) ^ ROR(e, 11) ^ ROR(e, 25)) + (g ^ (e & (f ^ g))) + constants[i] + schedule[i]; \
  d += h;                                                                                        \
  h += (ROR(a, 2) ^ ROR(a, 13) ^ ROR(a, 22)) + ((a & b) | (c & (a | b)))

void compress(uint32_t *state, const uint8_t *block) {
  uint32_t schedule[64];
  for (int i = 0; i < 16; i++, block += 4) schedule[i] = (uint32_t)block[0] << 24 | block[1] << 16 | block[2] << 8 | block[3];
  for (int i = 16; i < 64; i++) {
    uint32_t x = schedule[i - 15], y = schedule[i - 2];
    schedule[i] = schedule[i - 16] + (ROR(x, 7) ^ ROR(x, 18) ^ x >> 3) + schedule[i - 7] + (ROR(y, 17) ^ ROR(y, 19) ^ y >> 10);
  }
  uint32_t a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6], h = state[7];
  for (int i = 0; i < 64; i += 8) {
    STEP(a, b, c, d, e, f, g, h, i);
    STEP(h, a, b, c, d, e, f, g, i + 1);
    STEP(g, h, a, b, c, d, e, f, i + 2);
    STEP(f, g, h, a, b, c, d, e, i + 3);
    STEP(e, f, g, h, a, b, c, d, i + 4);
    STEP(d, e, f, g, h, a, b, c, i + 5);
    STEP(c, d, e, f, g, h, a, b, i + 6);
    STEP(b, c, d, e, f, g, h, a, i + 7);
  }
  state[0] += a, state[1] += b, state[2] += c, state[3] += d, state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

void update(Hash *hash, const uint8_t *data, size_t length) {
  while (length > 0) {
    size_t used = hash->length % 64, taken = length < 64 - used ? length : 64 - used;
    memcpy(hash->block + used, data, taken);
    hash->length += taken, data += taken, length -= taken;
    if (used + taken == 64) compress(hash->state, hash->block);
  }
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  for (int i = 0; i < 64; i++) constants[i] = next_random() * 257;
  while (rounds--) {
    Hash hash;
    memset(&hash, 0, sizeof hash);
    memcpy(hash.state, constants + 8, sizeof hash.state);
    for (int at = 0; at < COUNT(message); at += 100) update(&hash, message + at, 100);
    update(&hash, message, 64 - hash.length % 64);
    memcpy(message + digest % 600, hash.state, sizeof hash.state);
    digest = mix(digest, hash.state[0]);
  }
  return digest;
}
