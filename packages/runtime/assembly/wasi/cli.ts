// wasi:cli, and the filesystem's preopens. A device has no arguments, environment, terminal or directories.
import { guestSpan, ingot_guest_allocate } from '../caller';
import { Kind, open } from '../handles';
import { store8, store32 } from '../intrinsic';
import { ingot_exit } from '../start';

/** The Canonical ABI has the guest's realloc called even for an empty list. */
function returnEmptyList(caller: usize, result: u32): void {
  const area = guestSpan(caller, result, 8, 4);
  store32(area, ingot_guest_allocate(caller, 4, 0));
  store32(area + 4, 0);
}

function returnNone(caller: usize, result: u32, size: u32): void {
  store8(guestSpan(caller, result, size, 4), 0);
}

export function wasi_cli_environment_0_2__get_environment(caller: usize, result: u32): void {
  returnEmptyList(caller, result);
}

export function wasi_cli_environment_0_2__get_arguments(caller: usize, result: u32): void {
  returnEmptyList(caller, result);
}

export function wasi_cli_environment_0_2__initial_cwd(caller: usize, result: u32): void {
  returnNone(caller, result, 12);
}

export function wasi_filesystem_preopens_0_2__get_directories(caller: usize, result: u32): void {
  returnEmptyList(caller, result);
}

export function wasi_cli_exit_0_2__exit(_caller: usize, failed: u32): void {
  ingot_exit(i32(failed !== 0));
}

export function wasi_cli_exit_0_2__exit_with_code(_caller: usize, status: u32): void {
  ingot_exit(status & 0xff);
}

export function wasi_cli_stdin_0_2__get_stdin(_caller: usize): u32 {
  return open(Kind.Input);
}

export function wasi_cli_stdout_0_2__get_stdout(_caller: usize): u32 {
  return open(Kind.Output);
}

export function wasi_cli_stderr_0_2__get_stderr(_caller: usize): u32 {
  return open(Kind.Errors);
}

export function wasi_cli_terminal_stdin_0_2__get_terminal_stdin(caller: usize, result: u32): void {
  returnNone(caller, result, 8);
}

export function wasi_cli_terminal_stdout_0_2__get_terminal_stdout(caller: usize, result: u32): void {
  returnNone(caller, result, 8);
}

export function wasi_cli_terminal_stderr_0_2__get_terminal_stderr(caller: usize, result: u32): void {
  returnNone(caller, result, 8);
}
