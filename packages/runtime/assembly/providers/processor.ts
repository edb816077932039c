// What the processor itself has: a Cortex-M's SysTick or another's counter, and the means to halt and to reset.
import { clock_hz, is_cortex_m } from '../board';
import { barrier, counter, load32_aligned, store32_aligned, wait } from '../intrinsic';
import { systick_wraps_4 } from '../storage';

const systickControl: usize = 0xe000e010;
const systickReload: usize = 0xe000e014;
const systickCurrent: usize = 0xe000e018;
const interruptClearEnable: usize = 0xe000e180;
const interruptState: usize = 0xe000ed04;
const resetControl: usize = 0xe000ed0c;

const countProcessorClockAndInterrupt: u32 = 7;
const systickPending: u32 = 1 << 26;
const requestReset: u32 = 0x05fa0004;
const counterBits: u64 = 24;
const counterMask: u32 = 0xffffff;
const second: u64 = 1_000_000_000;

let started: bool = false;
let latest: u64 = 0;

export function ingot_systick(): void {
  store32_aligned(systick_wraps_4(), load32_aligned(systick_wraps_4()) + 1);
}

function ticks(): u64 {
  let wraps: u32 = 0;
  let current: u32 = 0;
  let uncounted: bool = false;
  do {
    wraps = load32_aligned(systick_wraps_4());
    current = load32_aligned(systickCurrent);
    uncounted = (load32_aligned(interruptState) & systickPending) !== 0;
    if (uncounted) current = load32_aligned(systickCurrent);
  } while (wraps !== load32_aligned(systick_wraps_4()));
  return ((u64(wraps) + u64(uncounted)) << counterBits) + (-current & counterMask);
}

/** Counts from the first call. */
export function systick_nanoseconds(): u64 {
  if (!started) {
    started = true;
    store32_aligned(systickReload, counterMask);
    store32_aligned(systickCurrent, 0);
    store32_aligned(systickControl, countProcessorClockAndInterrupt);
  }
  // With interrupts masked for a whole period a wrap is lost, and even then time must not run backwards.
  latest = max(latest, ticks());
  return inNanoseconds(latest);
}

export function counter_nanoseconds(): u64 {
  return inNanoseconds(counter());
}

function inNanoseconds(count: u64): u64 {
  const rate = u64(clock_hz());
  return (count / rate) * second + ((count % rate) * second) / rate;
}

/** Interrupts stop too, so that no handler keeps a watchdog quiet. A debugger finds the status in r0 on entry. */
export function ingot_halt(_status: i32): void {
  if (is_cortex_m()) {
    store32_aligned(systickControl, 0);
    for (let offset: usize = 0; offset < 64; offset += 4) store32_aligned(interruptClearEnable + offset, 0xffffffff);
  }
  while (true) wait();
}

export function reset_processor(_message: usize): void {
  barrier();
  store32_aligned(resetControl, requestReset);
  barrier();
  while (true) wait();
}
