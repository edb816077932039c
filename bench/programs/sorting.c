// Merge sort of records through a comparison function, quicksort, heapsort and binary search.
#include "common.h"

enum { count = 160 };
typedef struct {
  int32_t key, order;
} Record;
typedef int (*Before)(Record, Record);

static Record records[count], spare[count];
static int32_t numbers[count];

static int ascending(Record a, Record b) { return a.key < b.key; }
static int descending(Record a, Record b) { return a.key > b.key; }
Before orders[] = {ascending, descending};

void merge_sort(Record *items, int length, Before before) {
  if (length <= 6) {
    for (int i = 1; i < length; i++) {
      Record moved = items[i];
      int j = i;
      for (; j > 0 && before(moved, items[j - 1]); j--) items[j] = items[j - 1];
      items[j] = moved;
    }
    return;
  }
  int half = length / 2, i = 0, j = half, out = 0;
  merge_sort(items, half, before);
  merge_sort(items + half, length - half, before);
  memcpy(spare, items, half * sizeof *items);
  while (i < half && j < length) items[out++] = before(items[j], spare[i]) ? items[j++] : spare[i++];
  memcpy(items + out, spare + i, (half - i) * sizeof *items);
}

void quicksort(int32_t *low, int32_t *high) {
  while (low < high) {
    int32_t pivot = low[(high - low) / 2], *i = low, *j = high;
    while (i <= j) {
      while (*i < pivot) i++;
      while (*j > pivot) j--;
      if (i > j) break;
      int32_t t = *i;
      *i++ = *j, *j-- = t;
    }
    quicksort(low, j);
    low = i;
  }
}

static void sift(int32_t *heap, int at, int length) {
  int32_t moved = heap[at];
  for (int child; (child = 2 * at + 1) < length; at = child) {
    if (child + 1 < length && heap[child + 1] > heap[child]) child++;
    if (heap[child] <= moved) break;
    heap[at] = heap[child];
  }
  heap[at] = moved;
}

void heap_sort(int32_t *heap, int length) {
  for (int i = length / 2; i-- > 0;) sift(heap, i, length);
  while (--length > 0) {
    int32_t top = heap[0];
    heap[0] = heap[length], heap[length] = top;
    sift(heap, 0, length);
  }
}

int search(int32_t key) {
  int low = 0, high = count;
  while (low < high) {
    int middle = (low + high) / 2;
    if (numbers[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

uint32_t run(uint32_t rounds) {
  uint32_t digest = 0;
  while (rounds--) {
    for (int i = 0; i < count; i++) records[i] = (Record){next_random() & 1023, i}, numbers[i] = next_random() & 1023;
    merge_sort(records, count, orders[rounds & 1]);
    if (rounds & 1) quicksort(numbers, numbers + count - 1);
    else heap_sort(numbers, count);
    for (int i = 0; i < count; i += 3) digest = mix(digest, search(records[i].key) + records[i].order);
  }
  return digest;
}
