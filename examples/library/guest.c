// The component. It has a bug: with no samples, `mean` divides by zero.
#include "meter.h"

static int32_t total, count;

void exports_meter_add(meter_list_s16_t *samples) {
  for (size_t i = 0; i < samples->len; i++, count++) total += samples->ptr[i];
  meter_log(&(meter_string_t){(uint8_t *)"added", 5});
}

int32_t exports_meter_mean(void) { return total / count; }

// One list is passed in at a time, so one buffer does for a heap.
__attribute__((export_name("cabi_realloc"))) void *cabi_realloc(void *old, size_t old_size, size_t align, size_t size) {
  static _Alignas(8) uint8_t buffer[256];
  if (size > sizeof buffer) __builtin_trap();
  return buffer;
}
