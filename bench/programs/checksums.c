// CRC-32 by table, CRC-16 by bits, Fletcher-32 and the Internet checksum.
#include "common.h"

static uint32_t table[256];
static uint8_t packet[1500];

static void make_table(void) {
  for (uint32_t i = 0; i < 256; i++) {
    uint32_t c = i;
    for (int k = 0; k < 8; k++) c = c & 1 ? 0xedb88320u ^ (c >> 1) : c >> 1;
    table[i] = c;
  }
}

uint32_t crc32(const uint8_t *data, size_t length) {
  uint32_t c = ~0u;
  while (length--) c = table[(c ^ *data++) & 0xff] ^ (c >> 8);
  return ~c;
}

uint16_t crc16(const uint8_t *data, size_t length) {
  uint16_t c = 0xffff;
  for (size_t i = 0; i < length; i++) {
    c ^= data[i] << 8;
    for (int k = 0; k < 8; k++) c = c & 0x8000 ? (c << 1) ^ 0x1021 : c << 1;
  }
  return c;
}

uint32_t fletcher32(const uint8_t *data, size_t length) {
  uint32_t a = 0, b = 0;
  for (size_t i = 0; i + 1 < length; i += 2) {
    a = (a + (data[i] | data[i + 1] << 8)) % 65535;
    b = (b + a) % 65535;
  }
  return b << 16 | a;
}

uint16_t internet_checksum(const uint8_t *data, size_t length) {
  uint32_t sum = 0;
  for (; length > 1; length -= 2, data += 2) sum += data[0] << 8 | data[1];
  while (sum >> 16) sum = (sum & 0xffff) + (sum >> 16);
  return ~sum;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  make_table();
  while (rounds--) {
    size_t length = 1000 + next_random() % 500;
    for (size_t i = 0; i < length; i++) packet[i] = next_random();
    digest = mix(digest, crc32(packet, length) ^ crc16(packet, length / 8));
    digest = mix(digest, fletcher32(packet, length) + internet_checksum(packet, length));
  }
  return digest;
}
