// The board's console.
import { console_read, console_read_blocks, console_write } from './board';
import { load8, store8 } from './intrinsic';
import { scratch_8 } from './storage';

const newline: u32 = 10;
export const endOfInput: i32 = -1;

let lineOpen: bool = false;
/** One more than a byte that was read only to learn that there was one, or zero. */
let peeked: u32 = 0;

export function writeConsole(address: usize, length: u32, isError: bool): void {
  if (length === 0) return;
  console_write(address, length, isError);
  if (!isError) lineOpen = load8(address + length - 1) !== newline;
}

/** Gives how many bytes were read, or `endOfInput`. */
export function readConsole(address: usize, length: u32, blocking: bool): i32 {
  if (length === 0) return 0;
  if (peeked) {
    store8(address, peeked - 1);
    peeked = 0;
    return 1;
  }
  let count = console_read(address, length);
  while (blocking && count === 0) count = console_read(address, length);
  return count;
}

/** A console whose reads block cannot be asked, so it always claims to have something. */
export function hasInput(): bool {
  if (console_read_blocks()) return true;
  const count = readConsole(scratch_8(), 1, false);
  if (count > 0) peeked = load8(scratch_8()) + 1;
  return count !== 0;
}

/** Prints a NUL-terminated string. */
export function ingot_print(text: usize): void {
  let length: u32 = 0;
  while (load8(text + length)) length++;
  writeConsole(text, length, false);
}

export function printByte(byte: u32): void {
  store8(scratch_8(), byte);
  writeConsole(scratch_8(), 1, false);
}

export function startLine(): void {
  if (lineOpen) printByte(newline);
}
