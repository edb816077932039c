// wasi:io/streams over the console. Every operation completes at once, so the blocking forms are the plain ones.
import { ingot_copy } from '../bulk';
import { guestSpan, ingot_guest_allocate } from '../caller';
import { readInput, writeError, writeOutput } from '../console';
import { store8, store32, store64 } from '../intrinsic';
import { input_buffer_256 } from '../storage';
import { close, Kind, kindOf } from './handles';
import { pollableAt } from './poll';

const outputs = Kind.Output | Kind.Errors;
const writePermit: u64 = 1 << 20;
const longestRead: u64 = 256;
const ok: u32 = 0;
const failed: u32 = 1;
const closed: u32 = 1;

export function wasi_io_streams_0_2__method_output_stream_check_write(caller: usize, stream: u32, result: u32): void {
  kindOf(stream, outputs);
  const area = guestSpan(caller, result, 16, 8);
  store8(area, ok);
  store64(area + 8, writePermit);
}

function write(caller: usize, stream: u32, pointer: u32, length: u32, result: u32): void {
  const address = guestSpan(caller, pointer, length, 1);
  const area = guestSpan(caller, result, 12, 4);
  if (kindOf(stream, outputs) === Kind.Output) writeOutput(address, length);
  else writeError(address, length);
  store8(area, ok);
}

export function wasi_io_streams_0_2__method_output_stream_write(
  caller: usize,
  stream: u32,
  pointer: u32,
  length: u32,
  result: u32,
): void {
  write(caller, stream, pointer, length, result);
}

export function wasi_io_streams_0_2__method_output_stream_blocking_write_and_flush(
  caller: usize,
  stream: u32,
  pointer: u32,
  length: u32,
  result: u32,
): void {
  write(caller, stream, pointer, length, result);
}

export function wasi_io_streams_0_2__method_output_stream_flush(caller: usize, stream: u32, result: u32): void {
  write(caller, stream, 0, 0, result);
}

export function wasi_io_streams_0_2__method_output_stream_blocking_flush(
  caller: usize,
  stream: u32,
  result: u32,
): void {
  write(caller, stream, 0, 0, result);
}

function read(caller: usize, stream: u32, wanted: u64, result: u32): void {
  kindOf(stream, Kind.Input);
  const area = guestSpan(caller, result, 12, 4);
  const room = min(wanted, longestRead) as u32;
  const buffer = input_buffer_256();
  const length = room > 0 ? readInput(buffer, room) : 0;
  if (length === 0 && room > 0) {
    store8(area, failed);
    store8(area + 4, closed);
    return;
  }
  const pointer = ingot_guest_allocate(caller, 1, length);
  ingot_copy(guestSpan(caller, pointer, length, 1), buffer, length);
  store8(area, ok);
  store32(area + 4, pointer);
  store32(area + 8, length);
}

export function wasi_io_streams_0_2__method_input_stream_read(
  caller: usize,
  stream: u32,
  length: u64,
  result: u32,
): void {
  read(caller, stream, length, result);
}

export function wasi_io_streams_0_2__method_input_stream_blocking_read(
  caller: usize,
  stream: u32,
  length: u64,
  result: u32,
): void {
  read(caller, stream, length, result);
}

export function wasi_io_streams_0_2__method_input_stream_subscribe(_caller: usize, stream: u32): u32 {
  kindOf(stream, Kind.Input);
  return pollableAt(0);
}

export function wasi_io_streams_0_2__method_output_stream_subscribe(_caller: usize, stream: u32): u32 {
  kindOf(stream, outputs);
  return pollableAt(0);
}

export function wasi_io_streams_0_2__resource_drop_input_stream(_caller: usize, stream: u32): void {
  close(stream, Kind.Input);
}

export function wasi_io_streams_0_2__resource_drop_output_stream(_caller: usize, stream: u32): void {
  close(stream, outputs);
}
