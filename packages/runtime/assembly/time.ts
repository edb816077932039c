// The board's clocks.
import { load64_aligned, semihost } from './intrinsic';
import { Request } from './semihosting';
import { semihosting_block_32 } from './storage';

const second: u64 = 1_000_000_000;

function frequency(): u64 {
  return max(semihost(Request.TickFrequency, 0), 1);
}

/** In nanoseconds, like `now`. */
export function resolution(): u64 {
  return max<u64>(second / frequency(), 1);
}

export function now(): u64 {
  semihost(Request.Elapsed, semihosting_block_32());
  const ticks = load64_aligned(semihosting_block_32());
  const rate = frequency();
  return (ticks / rate) * second + ((ticks % rate) * second) / rate;
}

export function secondsSinceEpoch(): u64 {
  return semihost(Request.Time, 0) as u32;
}
