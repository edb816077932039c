// wasi:random. The insecure interfaces draw on the same source.

import { random_fill } from '../board';
import { guestSpan, ingot_guest_allocate } from '../caller';
import { ingot_trap_pointer } from '../extern';
import { load64_aligned, store32 } from '../intrinsic';
import { scratch_8 } from '../storage';

function returnBytes(caller: usize, length: u64, result: u32): void {
  const area = guestSpan(caller, result, 8, 4);
  if (length >> 32) ingot_trap_pointer();
  const pointer = ingot_guest_allocate(caller, 1, length as u32);
  random_fill(guestSpan(caller, pointer, length as u32, 1), length as u32);
  store32(area, pointer);
  store32(area + 4, length as u32);
}

function randomNumber(): u64 {
  random_fill(scratch_8(), 8);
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
  random_fill(guestSpan(caller, result, 16, 8), 16);
}
