// wasi:random. The insecure interfaces draw on the same source.
import { guestSpan, ingot_guest_allocate } from '../caller';
import { ingot_trap_entropy, ingot_trap_pointer } from '../extern';
import { load64_aligned, store32 } from '../intrinsic';
import { openEntropy, Request, request } from '../semihosting';
import { scratch_8 } from '../storage';

let source: i32 = 0;

/** Traps rather than give bytes that are not random. */
function fillRandom(address: usize, length: u32): void {
  if (!source) source = openEntropy();
  if (source < 0 || request(Request.Read, source, address, length) !== 0) ingot_trap_entropy();
}

function returnBytes(caller: usize, length: u64, result: u32): void {
  const area = guestSpan(caller, result, 8, 4);
  if (length >> 32) ingot_trap_pointer();
  const pointer = ingot_guest_allocate(caller, 1, length as u32);
  fillRandom(guestSpan(caller, pointer, length as u32, 1), length as u32);
  store32(area, pointer);
  store32(area + 4, length as u32);
}

function randomNumber(): u64 {
  fillRandom(scratch_8(), 8);
  return load64_aligned(scratch_8());
}

export function wasi_random_random_0_2__get_random_bytes(caller: usize, length: u64, result: u32): void {
  returnBytes(caller, length, result);
}

export function wasi_random_random_0_2__get_random_u64(_caller: usize): u64 {
  return randomNumber();
}

export function wasi_random_insecure_0_2__get_insecure_random_bytes(caller: usize, length: u64, result: u32): void {
  returnBytes(caller, length, result);
}

export function wasi_random_insecure_0_2__get_insecure_random_u64(_caller: usize): u64 {
  return randomNumber();
}

export function wasi_random_insecure_seed_0_2__insecure_seed(caller: usize, result: u32): void {
  fillRandom(guestSpan(caller, result, 16, 8), 16);
}
