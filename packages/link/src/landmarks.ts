/** The places in an image at which whoever runs it can learn how it ended. */
import { type ElfSymbol, readElf } from '@ingot/elf';
import { traps } from './startup.js';

export interface Landmarks {
  /** On entry to one of these, lr is in the code that trapped. */
  readonly traps: readonly number[];
  /** On entry, r0 is the exit status. */
  readonly halt?: number;
}

const functionsOf = (image: Uint8Array): ElfSymbol[] =>
  readElf(image).symbols.flatMap((symbol) =>
    symbol.type === 'function' ? [{ ...symbol, value: symbol.value - (symbol.value % 2) }] : [],
  );

export function landmarksOf(image: Uint8Array): Landmarks {
  const functions = functionsOf(image);
  return {
    traps: functions.filter(({ name }) => traps.has(name)).map(({ value }) => value),
    halt: functions.find(({ name }) => name === 'ingot_halt')?.value,
  };
}

/** Names the function that a return address is in. Undefined if that would tell the user nothing. */
export function describeCaller(image: Uint8Array, returnAddress: number): string | undefined {
  const call = returnAddress - 3;
  const functions = functionsOf(image);
  const name = functions.find(({ value, size }) => value <= call && call < value + size)?.name.replace(/^wasm_/, '');
  const isWhatWasInvoked = functions.some((each) => each.name === `ingot_export_${name}`);
  return name === undefined || isWhatWasInvoked || /^(func\d+$|ingot_export_)/.test(name) ? undefined : name;
}
