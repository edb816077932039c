// Simulates a room, and lets the controller decide when to heat it.
#include <string.h>

#include "room.h"

static void print(const char *text) {
  wasi_io_streams_own_output_stream_t stream = wasi_cli_stdout_get_stdout();
  room_list_u8_t bytes = {(uint8_t *)text, strlen(text)};
  wasi_io_streams_stream_error_t error;
  wasi_io_streams_method_output_stream_blocking_write_and_flush(wasi_io_streams_borrow_output_stream(stream), &bytes, &error);
  wasi_io_streams_output_stream_drop_own(stream);
}

static void print_degrees(uint32_t tenths) {
  print((char[]){'0' + tenths / 100, '0' + tenths / 10 % 10, '.', '0' + tenths % 10, 0});
}

bool exports_wasi_cli_run_run(void) {
  uint32_t tenths = 188;
  example_thermostat_control_heater_t heater = EXAMPLE_THERMOSTAT_CONTROL_HEATER_OFF;
  for (int minute = 0; minute < 6; minute++) {
    heater = example_thermostat_control_decide(tenths, heater);
    bool is_on = heater == EXAMPLE_THERMOSTAT_CONTROL_HEATER_ON;
    print_degrees(tenths);
    print(is_on ? " C, heating\n" : " C, idle\n");
    tenths += is_on ? 9 : -5;
  }
  return true;
}
