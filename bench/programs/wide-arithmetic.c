// 64-bit arithmetic: Montgomery powers, a xorshift generator, a square root and conversions of time.
#include "common.h"

static void multiply_wide(uint64_t a, uint64_t b, uint64_t *high, uint64_t *low) {
  uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
  uint64_t middle = a1 * b0 + (a0 * b0 >> 32), other = a0 * b1 + (uint32_t)middle;
  *high = a1 * b1 + (middle >> 32) + (other >> 32);
  *low = a * b;
}

uint64_t montgomery(uint64_t a, uint64_t b, uint64_t modulus, uint64_t inverse) {
  uint64_t high, low, correction, unused;
  multiply_wide(a, b, &high, &low);
  multiply_wide(low * inverse, modulus, &correction, &unused);
  return high < correction ? high - correction + modulus : high - correction;
}

uint64_t shifted_up(uint64_t x, uint64_t modulus) {
  for (int i = 0; i < 64; i++) {
    int64_t carry = (int64_t)x >> 63;
    x <<= 1;
    if ((x | carry) >= modulus) x -= modulus;
  }
  return x;
}

uint64_t power(uint64_t base, uint64_t exponent, uint64_t modulus) {
  uint64_t inverse = modulus, result = shifted_up(1, modulus);
  for (int i = 0; i < 5; i++) inverse *= 2 - modulus * inverse;
  for (base = shifted_up(base, modulus); exponent; exponent >>= 1) {
    if (exponent & 1) result = montgomery(result, base, modulus, inverse);
    base = montgomery(base, base, modulus, inverse);
  }
  return montgomery(result, 1, modulus, inverse);
}

uint32_t square_root(uint64_t x) {
  uint64_t root = 0;
  for (uint64_t bit = 1ull << 62; bit; bit >>= 2) {
    if (x >= root + bit) x -= root + bit, root += 2 * bit;
    root >>= 1;
  }
  return root;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  uint64_t state = 0x9e3779b97f4a7c15;
  for (uint32_t i = 0; i < rounds * 6; i++) {
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    digest = mix(digest, power(state >> 1, state >> (i & 31), state | 1 | 1ull << 63) >> 20);
    digest = mix(digest, square_root(state) + state / 1000000007 + state % (digest | 1));
  }
  return digest;
}
