/**
 * The types of the stages' options, checked as a stage starts. They may come from plain JavaScript, or from a statement
 * that is being rebuilt, and a misspelt `bounds` must not pass for `none`. Each stage checks the ranges of its own.
 */
import { IngotError, listed, quoted } from '@ingot/diagnostics';
import type { BuildOptions } from './build.js';
import type { SealOptions } from './seal.js';

type Options = Required<BuildOptions & SealOptions>;

interface Type {
  /** Continues "must be". */
  readonly name: string;
  holds(value: unknown): boolean;
}

const text: Type = { name: 'a string', holds: (value) => typeof value === 'string' };
const flag: Type = { name: 'true or false', holds: (value) => typeof value === 'boolean' };
const number: Type = { name: 'a number', holds: (value) => typeof value === 'number' };
const size: Type = {
  name: 'a whole number of bytes, less than 4 GiB',
  holds: (value) => typeof value === 'number' && value >>> 0 === value,
};
const names: Type = { name: 'a list of strings', holds: (value) => Array.isArray(value) && value.every(text.holds) };

/** The keys of a record, so that the compiler demands every choice. */
function oneOf<Name extends keyof Options>(choices: Record<Options[Name] & string, 0>): Type {
  const allowed = Object.keys(choices);
  return { name: listed(allowed, 'or'), holds: (value) => allowed.includes(value as string) };
}

const types: { readonly [Name in keyof Options]?: Type } = {
  memory: oneOf<'memory'>({ multi: 0, single: 0 }),
  goal: oneOf<'goal'>({ speed: 0, size: 0 }),
  target: oneOf<'target'>({ thumb: 0, c: 0 }),
  fpu: oneOf<'fpu'>({ none: 0, single: 0, double: 0 }),
  floatAbi: oneOf<'floatAbi'>({ soft: 0, softfp: 0, hard: 0 }),
  bounds: oneOf<'bounds'>({ check: 0, none: 0 }),
  proof: oneOf<'proof'>({ none: 0, attempt: 0, require: 0 }),
  format: oneOf<'format'>({ elf: 0, bin: 0, hex: 0, uf2: 0 }),
  console: oneOf<'console'>({ semihosting: 0, uart: 0, none: 0 }),
  onTrap: oneOf<'onTrap'>({ exit: 0, halt: 0, reset: 0, call: 0 }),
  ...{ cpu: text, invoke: text, prefix: text, imageVersion: text },
  ...{ bytePages: flag, library: flag },
  ...{ handles: number, hostBuffer: number, hostHandles: number, randomSeed: number, securityCounter: number },
  ...{ guestStack: size, stackBytes: size, headerBytes: size, trailerBytes: size },
  ...{ disable: names, dumpAfter: names },
  growth: {
    name: 'a table of sizes',
    holds: (value) => typeof value === 'object' && value !== null && Object.values(value).every(size.holds),
  },
  board: {
    name: "a board's name or file",
    holds: (value) => text.holds(value) || (value as { bytes?: unknown } | null)?.bytes instanceof Uint8Array,
  },
  onDump: { name: 'a function', holds: (value) => typeof value === 'function' },
};

export function checkOptionTypes(given: object): void {
  for (const [name, type] of Object.entries(types)) {
    const value = (given as Record<string, unknown>)[name];
    if (value !== undefined && !type.holds(value))
      throw new IngotError('usage', `the option ${quoted(name)} must be ${type.name}`);
  }
}
