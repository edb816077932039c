// A heap of 512 bytes that never frees. wasi-libc's own writes to the far end of a 64 KiB page as soon as it is used.
#include <stdlib.h>
#include <string.h>

static _Alignas(8) char heap[512];
static size_t used;

void *malloc(size_t size) {
  if (size > sizeof heap - used) return NULL;
  void *block = heap + used;
  used += (size + 7) & -8;
  return block;
}

void *calloc(size_t count, size_t size) { return size && count > sizeof heap / size ? NULL : malloc(count * size); }

void *realloc(void *old, size_t size) {
  void *block = malloc(size);
  return block && old ? memmove(block, old, size) : block;
}

void free(void *block) { (void)block; }
