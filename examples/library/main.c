// A firmware that was there before the component. `ingot bindgen --library --prefix app` writes the header.
#include <stdio.h>

#include "meter.h"

void meter_log(meter_string_t text) { printf("guest: %.*s\n", (int)text.len, text.ptr); }

static void show_mean(void) {
  int32_t mean;
  const char *trap = app_meter_mean(&mean);
  if (trap) printf("host: %s", trap);
  else printf("host: the mean is %ld\n", (long)mean);
}

int main(void) {
  if (app_init()) return 1;
  show_mean(); // The guest traps,
  show_mean(); // and stays ended

  if (app_init()) return 1; // until it is made afresh.
  const int16_t samples[] = {-4, 10, 30};
  if (app_meter_add((meter_list_s16_t){samples, 3})) return 1;
  show_mean();
  return 0;
}
