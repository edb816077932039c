// wasi:clocks.

import { clock_nanoseconds, clock_resolution, wall_clock_seconds } from '../board';
import { guestSpan } from '../caller';
import { store32, store64 } from '../intrinsic';
import { pollableAt } from './poll';

export function wasi_clocks_monotonic_clock_0_2__now(_caller: usize): u64 {
  return clock_nanoseconds();
}

export function wasi_clocks_monotonic_clock_0_2__resolution(_caller: usize): u64 {
  return clock_resolution();
}

export function wasi_clocks_monotonic_clock_0_2__subscribe_instant(_caller: usize, instant: u64): u32 {
  return pollableAt(instant);
}

export function wasi_clocks_monotonic_clock_0_2__subscribe_duration(_caller: usize, duration: u64): u32 {
  const start = clock_nanoseconds();
  return pollableAt(start + min(duration, ~start));
}

function returnSeconds(caller: usize, result: u32, seconds: u64): void {
  const area = guestSpan(caller, result, 16, 8);
  store64(area, seconds);
  store32(area + 8, 0);
}

export function wasi_clocks_wall_clock_0_2__now(caller: usize, result: u32): void {
  returnSeconds(caller, result, wall_clock_seconds());
}

export function wasi_clocks_wall_clock_0_2__resolution(caller: usize, result: u32): void {
  returnSeconds(caller, result, 1);
}
