// Arm semihosting: requests to a debugger or an emulator. Without one attached, each is a fault.
import { endOfInput } from '../console';
import { ingot_trap_entropy } from '../extern';
import { semihost, store32, wait } from '../intrinsic';
import { semihosting_block_32 } from '../storage';

enum Request {
  Open = 0x01,
  Write = 0x05,
  Read = 0x06,
  Time = 0x11,
  ExitExtended = 0x20,
}

/** The console opens as standard input, output or error by its mode. */
enum Mode {
  Read = 0,
  ReadBinary = 1,
  Write = 4,
  Append = 8,
}

const applicationExit: u32 = 0x20026;

// The host never gives out handle zero, which here means "not open yet".
let input: i32 = 0;
let output: i32 = 0;
let errors: i32 = 0;
let entropy: i32 = 0;

function request(operation: Request, a: usize, b: usize, c: usize): i32 {
  const block = semihosting_block_32();
  store32(block, a);
  store32(block + 4, b);
  store32(block + 8, c);
  return semihost(operation, block);
}

function openConsole(mode: Mode): i32 {
  const name = semihosting_block_32() + 16;
  store32(name, 0x74743a); // ":tt"
  return request(Request.Open, name, mode, 3);
}

function openEntropy(): i32 {
  const name = semihosting_block_32() + 16;
  store32(name, 0x7665642f); // "/dev"
  store32(name + 4, 0x6172752f); // "/ura"
  store32(name + 8, 0x6d6f646e); // "ndom"
  store32(name + 12, 0);
  return request(Request.Open, name, Mode.ReadBinary, 12);
}

const patience: u32 = 1 << 23;
let failedWrites: u32 = 0;

/** An emulator's output may be a pipe that does not block, and a full one looks just like a closed one. So it is tried for a while. */
function writeAll(handle: i32, address: usize, length: u32): void {
  for (let left = length; left > 0; ) {
    const unwritten = min<u32>(request(Request.Write, handle, address + length - left, left), left);
    if (unwritten < left) failedWrites = 0;
    else if (failedWrites++ >= patience) return;
    left = unwritten;
  }
}

export function semihosting_write(bytes: usize, length: u32, isError: bool): void {
  if (isError && !errors) errors = openConsole(Mode.Append);
  if (!isError && !output) output = openConsole(Mode.Write);
  writeAll(isError ? errors : output, bytes, length);
}

export function semihosting_read(bytes: usize, length: u32): i32 {
  if (!input) input = openConsole(Mode.Read);
  const unread: u32 = request(Request.Read, input, bytes, length);
  return unread < length ? length - unread : endOfInput;
}

export function semihosting_seconds(): u64 {
  return semihost(Request.Time, 0) as u32;
}

/** Traps rather than give bytes that are not random. */
export function semihosting_random(bytes: usize, length: u32): void {
  if (!entropy) entropy = openEntropy();
  if (entropy < 0 || request(Request.Read, entropy, bytes, length) !== 0) ingot_trap_entropy();
}

export function semihosting_exit(status: i32): void {
  request(Request.ExitExtended, applicationExit, status, 0);
  while (true) wait();
}
