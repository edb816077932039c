// A command is over in seconds, and its time is spread over hundreds of functions. Left to its defaults, the V8 of
// Node 20 spends longer optimizing them than running them. Later engines have a middle tier, and are left alone.
import { setFlagsFromString } from 'node:v8';

const flags = [
  // Each function and each loop is compiled once, and not again in every caller or for a first iteration.
  '--no-turbo-inlining',
  '--no-turbo-loop-peeling',
  // An inlined `map` gives another kind of array than the built-in one, which undoes the code of all that read it.
  '--no-turbo-inline-array-builtins',
  // Only what is over four times as hot as usual is optimized.
  '--interrupt-budget=300000',
  // The young generation reaches its full size at once.
  '--semi-space-growth-factor=16',
];

export function tuneEngine() {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString(flags.join(' '));
}
