// Calls each export twice, the second time with the first's result, so that the guest logs what came back too.
#include <stdio.h>

#include "mirror.h"

#define TEXT(literal) {literal, sizeof literal - 1}
#define COUNT(array) (sizeof array / sizeof *array)
#define TWICE(call) for (int turn = 0; turn < 2; turn++) report(call)

static void report(const char *trap) { if (trap) fputs(trap, stdout); }

void mirror_log(mirror_string_t text) { printf("%.*s\n", (int)text.len, text.ptr); }

int main(void) {
  static char scratch[2][512];
  report(lib_init());

  bindings_types_scalars_t scalars = {true, -128, 0x1f980, BINDINGS_TYPES_COLOUR_STATIC, BINDINGS_TYPES_WIDE_Q | BINDINGS_TYPES_WIDE_B, INT64_MIN};
  TWICE(lib_bindings_values_flat(scalars, &scalars));

  bindings_types_shape_t shapes[] = {
    {.tag = BINDINGS_TYPES_SHAPE_NOTHING},
    {BINDINGS_TYPES_SHAPE_BYTE, {.byte = -1}},
    {BINDINGS_TYPES_SHAPE_RATIO, {.ratio = -1.5f}},
    {BINDINGS_TYPES_SHAPE_LONG, {.long_ = 0xfedcba9876543210}},
    {BINDINGS_TYPES_SHAPE_PRECISE, {.precise = 0.1}},
    {BINDINGS_TYPES_SHAPE_NAMED, {.named = TEXT("größe")}},
    {BINDINGS_TYPES_SHAPE_AT, {.at = {.x = 255, .y = 1ull << 40, .z = -2}}},
  };
  for (size_t i = 0; i < COUNT(shapes); i++) {
    bindings_types_shape_t shape = shapes[i];
    TWICE(lib_bindings_values_joined(shape, &shape, scratch[turn], sizeof *scratch));
  }

  const mirror_string_t names[] = {TEXT("one"), TEXT(""), TEXT("three")};
  const bindings_types_point_t points[] = {{1, 2, 3}, {4, 5, -6}};
  const mirror_list_u16_t grid[] = {{(uint16_t[]){1, 65535}, 2}, {NULL, 0}};
  bindings_types_nested_t nested = {
    {names, COUNT(names)}, {points, COUNT(points)}, {grid, COUNT(grid)}, {shapes, COUNT(shapes)},
    {.val.ok = {true, {9, TEXT("nine")}}},
  };
  TWICE(lib_bindings_values_spilled(7, nested, shapes[1], &nested, scratch[turn], sizeof *scratch));

  double precise = 0.1;
  TWICE(lib_bindings_values_floats(-1.5f, -7, precise, &precise));
  int8_t narrow = -100;
  TWICE(lib_bindings_values_narrow(narrow, &narrow));
  mirror_result_void_void_t bare = {.is_err = true};
  TWICE(lib_bindings_values_bare(bare, &bare));

  lib_bindings_tallies_tally_t tally;
  report(lib_bindings_tallies_tally_new(40, &tally));
  TWICE(lib_bindings_tallies_tally_add(tally, 1));
  report(lib_bindings_tallies_tally_drop(tally));

  mirror_list_u32_t counts;
  report(lib_mirror_count(&counts, scratch[0], sizeof *scratch));
  for (size_t i = 0; i < counts.len; i++) printf("%lu\n", (unsigned long)counts.ptr[i]);
  report(lib_mirror_count(&counts, scratch[0], 8));

  for (uint32_t which = 0; which < 15; which++) {
    report(lib_init());
    report(lib_mirror_misuse(which));
  }
  return 0;
}
