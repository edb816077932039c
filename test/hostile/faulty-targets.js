// Targets that fail in every way that the fuzzer must notice.
import { IngotError, internalError } from '@ingot/diagnostics';

const fail = (error) => () => {
  throw error;
};
const recurse = () => recurse() + 1;
const hoard = (make) => () => {
  for (const kept = []; ; ) kept.push(make());
};

const readers = {
  accepts: () => {},
  refuses: fail(new IngotError('malformed-input', 'no')),
  crashes: fail(new TypeError('a slip')),
  'blames itself': fail(internalError('a slip')),
  'says nothing': fail(new IngotError('malformed-input', `unknown section ${undefined}`)),
  overflows: recurse,
  spins() {
    for (;;);
  },
  'fills the heap': hoard(() => Array(100_000).fill(1.5)),
  'fills buffers': hoard(() => Buffer.alloc(2 ** 22, 1)),
};

export const targetsOf = () =>
  Object.fromEntries(
    Object.entries(readers).map(([name, read]) => [name, { share: 1, make: () => Buffer.of(1), read }]),
  );
