/** How much native stack an instance needs. */
import { formatBytes, IngotError } from '@ingot/diagnostics';
import { alignUp, type ElfFile } from '@ingot/elf';
import { type Manifest, readManifest } from '@ingot/transcode';

export interface StackReport {
  /** What is set aside. */
  readonly bytes: number;
  /** The most that the guest and the runtime can use, with one interrupt's frame. Absent if the guest recurses. */
  readonly worstCase?: number;
  /** A function on a cycle of calls. It checks the stack, and traps when there is too little. */
  readonly cycle?: string;
  /** The part that is left for drivers, whose use is not known. */
  readonly forDrivers?: number;
}

export interface Stack {
  readonly report: StackReport;
  /** How much must be free at each check. */
  readonly reserve: number;
}

export interface Allowances {
  readonly recursion: number;
  readonly drivers: number;
}

/** What the processor pushes on an exception, with the FPU's registers and padding. */
const exceptionFrame = 108;
export const stackAlign = 16;
/** The default allowance for drivers and their interrupt handlers. */
export const driverStack = 2048;

const depthOf = (object: ElfFile): number => readManifest(object)?.stack.depth ?? 0;

export function sizeStack(
  guest: Manifest,
  [startup, ...runtime]: readonly ElfFile[],
  allowances: Allowances,
  asked: number | undefined,
): Stack {
  // The longest chain: reset, start-up, the guest, a host function, the guest's realloc, another host function, a trap,
  // and an interrupt.
  const guestVisits = guest.imports.length > 0 ? 2 : 1;
  const runtimeDepth = runtime.reduce((total, object) => total + depthOf(object), 0);
  const bounded =
    guestVisits * (guest.stack.depth + depthOf(startup)) + (guestVisits + 3) * runtimeDepth + exceptionFrame;
  const { cycle } = guest.stack;
  if (asked !== undefined && !(asked >= bounded))
    throw new IngotError(
      'usage',
      `a stack of ${formatBytes(asked)} is less than the ${bounded} bytes that the code may use`,
    );

  const recursion = cycle === undefined ? 0 : allowances.recursion;
  const bytes = alignUp(asked ?? bounded + recursion + allowances.drivers, stackAlign);
  const spare = bytes - bounded;
  const share = asked === undefined ? allowances.drivers : cycle === undefined ? spare : Math.floor(spare / 8) * 4;
  const forDrivers = allowances.drivers > 0 ? share : undefined;
  return {
    report: { bytes, worstCase: cycle === undefined ? bounded : undefined, cycle, forDrivers },
    reserve: bounded + (forDrivers ?? 0),
  };
}
