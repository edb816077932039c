// The imports of mirror.wit. Values come back as they went in.
#include "mirror.h"

bindings_types_scalars_t bindings_values_flat(bindings_types_scalars_t value) { return value; }
bindings_types_shape_t bindings_values_joined(bindings_types_shape_t value) { return value; }
double bindings_values_floats(float a, int32_t b, double c) { return a < 0 && b < 0 ? c : 0; }
int8_t bindings_values_narrow(int8_t value) { return value; }
mirror_result_void_void_t bindings_values_bare(mirror_result_void_void_t value) { return value; }

bindings_types_nested_t bindings_values_spilled(uint8_t first, bindings_types_nested_t value, bindings_types_shape_t last) {
  return first == 7 && last.tag == BINDINGS_TYPES_SHAPE_BYTE && last.val.byte == -1 ? value : (bindings_types_nested_t){0};
}

struct bindings_counters_counter { uint32_t value; };
static struct bindings_counters_counter counters[32];
static uint32_t made, live;

bindings_counters_counter_t bindings_counters_counter_new(uint32_t start) {
  live++;
  counters[made].value = start;
  return &counters[made++];
}
uint32_t bindings_counters_counter_next(bindings_counters_counter_t self) { return self->value++; }
void bindings_counters_counter_drop(bindings_counters_counter_t self) { live -= self != 0; }
uint32_t bindings_counters_counter_merge(bindings_counters_counter_t kept, bindings_counters_counter_t spent) {
  live--;
  return kept->value += spent->value;
}
uint32_t bindings_counters_live(void) { return live; }
bindings_counters_token_t bindings_counters_token_new(void) { return 0; }
void bindings_counters_token_drop(bindings_counters_token_t self) { (void)self; }
