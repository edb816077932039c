// The driver of a simulated temperature probe: a slow ramp with noise, spikes and dropouts.
#include <stdlib.h>
#include <string.h>

#include "driver.h"

typedef exports_example_pipeline_sensor_probe_t probe_t;
typedef exports_example_pipeline_sensor_reading_t reading_t;

struct exports_example_pipeline_sensor_probe_t {
  driver_string_t name;
  uint32_t noise;
  uint32_t millis;
};

static uint32_t powered;

static reading_t measure(probe_t *probe) {
  probe->noise = probe->noise * 1664525u + 1013904223u;
  probe->millis += 250;
  uint32_t dice = probe->noise >> 16;
  int32_t spike = dice % 7 == 0 ? 15000 : 0;
  int32_t millidegrees = 21000 + (int32_t)(probe->millis / 10) + (int32_t)(dice % 200) + spike;
  return (reading_t){probe->millis, millidegrees, dice % 5 != 0};
}

exports_example_pipeline_sensor_own_probe_t exports_example_pipeline_sensor_constructor_probe(driver_string_t *name,
                                                                                              uint32_t seed) {
  probe_t *probe = malloc(sizeof *probe);
  if (!probe) abort();
  *probe = (probe_t){*name, seed, 0};
  powered++;
  return exports_example_pipeline_sensor_probe_new(probe);
}

void exports_example_pipeline_sensor_probe_destructor(probe_t *probe) {
  driver_string_free(&probe->name);
  free(probe);
  powered--;
}

void exports_example_pipeline_sensor_method_probe_name(probe_t *probe, driver_string_t *name) {
  driver_string_dup_n(name, (const char *)probe->name.ptr, probe->name.len);
}

void exports_example_pipeline_sensor_method_probe_sample(probe_t *probe, uint32_t count,
                                                         exports_example_pipeline_sensor_list_reading_t *readings) {
  readings->ptr = calloc(count, sizeof(reading_t));
  if (count > 0 && !readings->ptr) abort();
  readings->len = count;
  for (uint32_t i = 0; i < count; i++) readings->ptr[i] = measure(probe);
}

uint32_t exports_example_pipeline_sensor_powered_probes(void) { return powered; }
