// Opens two probes, lends each to the filter, and prints what comes back.
#include <stdio.h>

#include "app.h"

typedef example_pipeline_sensor_own_probe_t probe_t;

static probe_t open_probe(const char *name, uint32_t seed) {
  app_string_t text;
  app_string_set(&text, name);
  return example_pipeline_sensor_constructor_probe(&text, seed);
}

static void report(probe_t probe, uint32_t count, uint8_t window) {
  example_pipeline_filter_summary_t summary;
  app_string_t error;
  if (!example_pipeline_filter_smooth(example_pipeline_sensor_borrow_probe(probe), count, window, &summary, &error)) {
    printf("refused: %.*s\n", (int)error.len, error.ptr);
    app_string_free(&error);
    return;
  }
  printf("%.*s, %u rejected\n", (int)summary.title.len, summary.title.ptr, summary.rejected);
  for (size_t i = 0; i < summary.smoothed.len; i++) {
    example_pipeline_filter_reading_t reading = summary.smoothed.ptr[i];
    printf("  %5u ms  %d.%03d °C\n", reading.millis, reading.millidegrees / 1000, reading.millidegrees % 1000);
  }
  example_pipeline_filter_summary_free(&summary);
}

bool exports_wasi_cli_run_run(void) {
  probe_t inlet = open_probe("inlet", 1);
  probe_t chamber = open_probe("Kühlkammer", 2);
  report(inlet, 10, 3);
  report(chamber, 12, 5);
  report(inlet, 4, 2);
  printf("%u probes powered\n", example_pipeline_sensor_powered_probes());
  example_pipeline_sensor_probe_drop_own(inlet);
  example_pipeline_sensor_probe_drop_own(chamber);
  printf("%u probes powered\n", example_pipeline_sensor_powered_probes());
  return fflush(stdout) == 0;
}
