// AES-128 in counter mode, with one rotated round table.
#include "common.h"

typedef struct {
  int rounds;
  uint32_t keys[44];
} Cipher;

static uint8_t sbox[256];
static uint32_t round_table[256];
static uint8_t message[512];

static uint8_t twice(uint8_t x) { return (x << 1) ^ (x & 0x80 ? 0x1b : 0); }
static uint32_t rotate(uint32_t x, int n) { return x << n | x >> (32 - n); }

static void make_tables(void) {
  uint8_t powers[255];
  for (int i = 0, x = 1; i < 255; i++, x ^= twice(x)) powers[i] = x;
  sbox[0] = 0x63;
  for (int i = 0; i < 255; i++) {
    unsigned q = powers[(255 - i) % 255], spread = q ^ q << 1 ^ q << 2 ^ q << 3 ^ q << 4;
    sbox[powers[i]] = spread ^ spread >> 8 ^ 0x63;
  }
  for (int i = 0; i < 256; i++) {
    uint32_t s = sbox[i], d = twice(s);
    round_table[i] = d | s << 8 | s << 16 | (d ^ s) << 24;
  }
}

static uint32_t read32(const uint8_t *p) { return p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24; }

static uint32_t substitute(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
  return sbox[a & 255] | sbox[b >> 8 & 255] << 8 | sbox[c >> 16 & 255] << 16 | (uint32_t)sbox[d >> 24] << 24;
}

void set_key(Cipher *cipher, const uint8_t *key) {
  uint8_t constant = 1;
  cipher->rounds = 10;
  for (int i = 0; i < 4; i++) cipher->keys[i] = read32(key + 4 * i);
  for (int i = 4; i < 44; i++) {
    uint32_t t = cipher->keys[i - 1];
    if (i % 4 == 0) {
      t = rotate(substitute(t, t, t, t), 24) ^ constant;
      constant = twice(constant);
    }
    cipher->keys[i] = cipher->keys[i - 4] ^ t;
  }
}

#define COLUMN(a, b, c, d) \
  (round_table[a & 255] ^ rotate(round_table[b >> 8 & 255], 8) ^ rotate(round_table[c >> 16 & 255], 16) ^ rotate(round_table[d >> 24], 24))

void encrypt(const Cipher *cipher, const uint8_t *in, uint8_t *out) {
  const uint32_t *key = cipher->keys;
  uint32_t a = read32(in) ^ key[0], b = read32(in + 4) ^ key[1], c = read32(in + 8) ^ key[2], d = read32(in + 12) ^ key[3];
  for (int i = 1; i < cipher->rounds; i++) {
    uint32_t e = COLUMN(a, b, c, d) ^ key[4 * i], f = COLUMN(b, c, d, a) ^ key[4 * i + 1];
    uint32_t g = COLUMN(c, d, a, b) ^ key[4 * i + 2], h = COLUMN(d, a, b, c) ^ key[4 * i + 3];
    a = e, b = f, c = g, d = h;
  }
  uint32_t last[4] = {substitute(a, b, c, d), substitute(b, c, d, a), substitute(c, d, a, b), substitute(d, a, b, c)};
  for (int i = 0; i < 16; i++) out[i] = (last[i / 4] ^ key[4 * cipher->rounds + i / 4]) >> 8 * (i % 4);
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  Cipher cipher;
  uint8_t counter[16] = {0}, pad[16];
  make_tables();
  while (rounds--) {
    set_key(&cipher, message);
    for (int at = 0; at < COUNT(message); at += 16) {
      for (int i = 15; i >= 0 && ++counter[i] == 0;) i--;
      encrypt(&cipher, counter, pad);
      for (int i = 0; i < 16; i++) message[at + i] ^= pad[i];
    }
    digest = mix(digest, read32(message + 100));
  }
  return digest;
}
