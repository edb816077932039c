// Arm semihosting: requests to a debugger or an emulator.
import { semihost, store32 } from './intrinsic';
import { semihosting_block_32 } from './storage';

export enum Request {
  Open = 0x01,
  Write = 0x05,
  Read = 0x06,
  Time = 0x11,
  ExitExtended = 0x20,
  Elapsed = 0x30,
  TickFrequency = 0x31,
}

/** The console opens as standard input, output or error by its mode. */
export enum Mode {
  Read = 0,
  ReadBinary = 1,
  Write = 4,
  Append = 8,
}

export function request(operation: Request, a: usize, b: usize, c: usize): i32 {
  const block = semihosting_block_32();
  store32(block, a);
  store32(block + 4, b);
  store32(block + 8, c);
  return semihost(operation, block);
}

const patience: u32 = 1 << 23;
let failedWrites: u32 = 0;

/** An emulator's output may be a pipe that does not block, and a full one looks just like a closed one. So it is tried for a while. */
export function writeAll(handle: i32, address: usize, length: u32): void {
  for (let left = length; left > 0; ) {
    const unwritten = min<u32>(request(Request.Write, handle, address + length - left, left), left);
    if (unwritten < left) failedWrites = 0;
    else if (failedWrites++ >= patience) return;
    left = unwritten;
  }
}

export function openConsole(mode: Mode): i32 {
  const name = semihosting_block_32() + 16;
  store32(name, 0x74743a); // ":tt"
  return request(Request.Open, name, mode, 3);
}

export function openEntropy(): i32 {
  const name = semihosting_block_32() + 16;
  store32(name, 0x7665642f); // "/dev"
  store32(name + 4, 0x6172752f); // "/ura"
  store32(name + 8, 0x6d6f646e); // "ndom"
  return request(Request.Open, name, Mode.ReadBinary, 12);
}
