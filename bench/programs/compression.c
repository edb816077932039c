// LZSS with a hash chain, then Huffman code lengths and bit packing, and the way back.
#include "common.h"

enum { length = 900 };
static uint8_t text[length], packed[2 * length], unpacked[length], bits[2 * length];
static int16_t head[128], previous[length];

int pack(const uint8_t *in, int count, uint8_t *out) {
  int used = 0;
  memset(head, -1, sizeof head);
  for (int at = 0; at < count;) {
    int best = 0, distance = 0;
    if (at + 2 < count) {
      int hash = (in[at] * 33 + in[at + 1] * 7 + in[at + 2]) & 127, tries = 6;
      for (int from = head[hash]; from >= 0 && at - from < 256 && tries--; from = previous[from]) {
        int same = 0;
        while (same < 60 && at + same < count && in[from + same] == in[at + same]) same++;
        if (same > best) best = same, distance = at - from;
      }
      previous[at] = head[hash], head[hash] = at;
    }
    if (best < 3) out[used++] = in[at++];
    else out[used++] = 128 | best, out[used++] = distance, at += best;
  }
  return used;
}

int unpack(const uint8_t *in, int count, uint8_t *out) {
  uint8_t *to = out;
  for (const uint8_t *end = in + count; in < end;) {
    if (*in < 128) {
      *to++ = *in++;
      continue;
    }
    for (int left = in[0] & 127; left > 0; left--, to++) *to = to[-in[1]];
    in += 2;
  }
  return to - out;
}

int entropy_code(const uint8_t *in, int count) {
  uint16_t weight[63] = {0}, code[32];
  uint8_t parent[63] = {0}, depth[32];
  for (int i = 0; i < count; i++) weight[in[i] & 31]++;
  for (int next = 32; next < 63; next++)
    for (int pick = 0; pick < 2; pick++) {
      int least = -1;
      for (int i = 0; i < next; i++)
        if (!parent[i] && (least < 0 || weight[i] < weight[least])) least = i;
      parent[least] = next, weight[next] += weight[least] + 1;
    }
  for (int i = 0; i < 32; i++) {
    depth[i] = code[i] = 0;
    for (int node = i; parent[node]; node = parent[node]) code[i] = code[i] << 1 | (node & 1), depth[i]++;
  }
  uint32_t pending = 0;
  int held = 0, used = 0;
  for (int i = 0; i < count; i++) {
    pending = pending << depth[in[i] & 31] | code[in[i] & 31];
    for (held += depth[in[i] & 31]; held >= 8; held -= 8) bits[used++] = pending >> (held - 8);
  }
  return used;
}

uint32_t run(uint32_t rounds) {
  static const char *const words[] = {"valve ", "open ", "closed ", "pressure ", "low ", "sensor ", "ok\n", "17 "};
  uint32_t digest = 0;
  while (rounds--) {
    for (int at = 0; at < length;)
      for (const char *c = words[next_random() & 7]; *c && at < length;) text[at++] = *c++;
    int size = pack(text, length, packed), coded = entropy_code(packed, size);
    digest = mix(digest, unpack(packed, size, unpacked) + !memcmp(text, unpacked, length));
    digest = mix(digest, coded + bits[coded / 2]);
  }
  return digest;
}
