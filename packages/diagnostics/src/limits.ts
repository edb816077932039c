import { IngotError } from './error.js';

/** Bounds on input, all well above what real toolchains emit. */
export const limits = {
  'locals in a function': 50_000,
  'parameters or results of a function': 1_000,
  'nested components and types': 100,
  'parts in a component type': 1_000_000,
  'instances after fusion': 10_000,
  'bytes of code and data after fusion': 2 ** 30,
} as const;

export type LimitName = keyof typeof limits;

export function checkLimit(name: LimitName, count: number): void {
  if (count > limits[name]) {
    throw new IngotError('limit-exceeded', `too many ${name}: ${count}, and the limit is ${limits[name]}`);
  }
}
