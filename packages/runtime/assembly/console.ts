// The board's console, and the way out.
import { load8, store8, wait } from './intrinsic';
import { Mode, openConsole, Request, request, writeAll } from './semihosting';
import { scratch_8 } from './storage';

const applicationExit: u32 = 0x20026;
const newline: u32 = 10;

// The host never gives out handle zero, which here means "not open yet".
let input: i32 = 0;
let output: i32 = 0;
let errors: i32 = 0;
let lineOpen: bool = false;

export function writeOutput(address: usize, length: u32): void {
  if (length === 0) return;
  if (!output) output = openConsole(Mode.Write);
  writeAll(output, address, length);
  lineOpen = load8(address + length - 1) !== newline;
}

export function writeError(address: usize, length: u32): void {
  if (!errors) errors = openConsole(Mode.Append);
  writeAll(errors, address, length);
}

/** Gives how many bytes were read: none at the end of the input. */
export function readInput(address: usize, length: u32): u32 {
  if (!input) input = openConsole(Mode.Read);
  return length - min<u32>(request(Request.Read, input, address, length), length);
}

/** Prints a NUL-terminated string. */
export function ingot_print(text: usize): void {
  let length: u32 = 0;
  while (load8(text + length)) length++;
  writeOutput(text, length);
}

export function printByte(byte: u32): void {
  store8(scratch_8(), byte);
  writeOutput(scratch_8(), 1);
}

export function startLine(): void {
  if (lineOpen) printByte(newline);
}

export function ingot_exit(status: i32): void {
  request(Request.ExitExtended, applicationExit, status, 0);
  while (true) wait();
}
