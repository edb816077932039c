// What printf asks of preview 1, straight on WASI 0.2. The adapter would take 128 KiB of the component's memory.
#include <wasi/api.h>

#include "console.h"

int __imported_wasi_snapshot_preview1_fd_write(int fd, const __wasi_ciovec_t *parts, size_t count, size_t *written) {
  wasi_io_streams_own_output_stream_t stream = wasi_cli_stdout_get_stdout();
  wasi_io_streams_stream_error_t error;
  for (*written = 0; count--; *written += parts++->buf_len) {
    console_list_u8_t bytes = {(uint8_t *)parts->buf, parts->buf_len};
    wasi_io_streams_method_output_stream_blocking_write_and_flush(wasi_io_streams_borrow_output_stream(stream), &bytes, &error);
  }
  wasi_io_streams_output_stream_drop_own(stream);
  return __WASI_ERRNO_SUCCESS;
}

int __imported_wasi_snapshot_preview1_fd_close(int fd) { return __WASI_ERRNO_BADF; }
int __imported_wasi_snapshot_preview1_fd_fdstat_get(int fd, int result) { return __WASI_ERRNO_BADF; }
int __imported_wasi_snapshot_preview1_fd_seek(int fd, long long offset, int whence, int result) { return __WASI_ERRNO_BADF; }
