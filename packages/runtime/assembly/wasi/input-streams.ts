// wasi:io/streams, for the console's input.
import { ingot_copy } from '../bulk';
import { guestSpan, ingot_guest_allocate } from '../caller';
import { readConsole, writeConsole } from '../console';
import { close, Kind, kindOf, open } from '../handles';
import { store8, store32, store64 } from '../intrinsic';
import { input_buffer_256 } from '../storage';
import { outputs } from './output-streams';

const longestRead: u64 = 256;
const ok: u32 = 0;
const failed: u32 = 1;
const closed: u32 = 1;

/** Reads into the buffer, and starts a result whose payload is at `payload`. Negative if that result says "closed". */
function fillBuffer(stream: u32, wanted: u64, blocking: bool, area: usize, payload: usize): i32 {
  kindOf(stream, Kind.Input);
  const length = readConsole(input_buffer_256(), u32(min(wanted, longestRead)), blocking);
  store8(area, length < 0 ? failed : ok);
  if (length < 0) store8(payload, closed);
  return length;
}

function read(caller: usize, stream: u32, wanted: u64, result: u32, blocking: bool): void {
  const area = guestSpan(caller, result, 12, 4);
  const length = fillBuffer(stream, wanted, blocking, area, area + 4);
  if (length < 0) return;
  const pointer = ingot_guest_allocate(caller, 1, length);
  ingot_copy(guestSpan(caller, pointer, length, 1), input_buffer_256(), length);
  store32(area + 4, pointer);
  store32(area + 8, length);
}

/** Gives how many bytes it left in the buffer. */
function skip(caller: usize, stream: u32, wanted: u64, result: u32, blocking: bool): u32 {
  const area = guestSpan(caller, result, 16, 8);
  const length = fillBuffer(stream, wanted, blocking, area, area + 8);
  if (length < 0) return 0;
  store64(area + 8, length);
  return length;
}

function splice(caller: usize, target: u32, source: u32, wanted: u64, result: u32, blocking: bool): void {
  const isError = kindOf(target, outputs) === Kind.Errors;
  writeConsole(input_buffer_256(), skip(caller, source, wanted, result, blocking), isError);
}

export function wasi_io_streams_0_2__method_input_stream_read(
  caller: usize,
  stream: u32,
  length: u64,
  result: u32,
): void {
  read(caller, stream, length, result, false);
}

export function wasi_io_streams_0_2__method_input_stream_blocking_read(
  caller: usize,
  stream: u32,
  length: u64,
  result: u32,
): void {
  read(caller, stream, length, result, true);
}

export function wasi_io_streams_0_2__method_input_stream_skip(
  caller: usize,
  stream: u32,
  length: u64,
  result: u32,
): void {
  skip(caller, stream, length, result, false);
}

export function wasi_io_streams_0_2__method_input_stream_blocking_skip(
  caller: usize,
  stream: u32,
  length: u64,
  result: u32,
): void {
  skip(caller, stream, length, result, true);
}

export function wasi_io_streams_0_2__method_output_stream_splice(
  caller: usize,
  target: u32,
  source: u32,
  length: u64,
  result: u32,
): void {
  splice(caller, target, source, length, result, false);
}

export function wasi_io_streams_0_2__method_output_stream_blocking_splice(
  caller: usize,
  target: u32,
  source: u32,
  length: u64,
  result: u32,
): void {
  splice(caller, target, source, length, result, true);
}

export function wasi_io_streams_0_2__method_input_stream_subscribe(_caller: usize, stream: u32): u32 {
  kindOf(stream, Kind.Input);
  return open(Kind.InputPollable);
}

export function wasi_io_streams_0_2__resource_drop_input_stream(_caller: usize, stream: u32): void {
  close(stream, Kind.Input);
}
