import { buildFunction, formatFunction } from '@ingot/ir';
import { foldWith, parseRules, runPasses } from '@ingot/optimize';
import { proveEquivalent } from '@ingot/prove';
import { openSolver } from '@ingot/smt';
import { decodeModule } from '@ingot/wasm';
import { expect, test } from 'vitest';
import { wat } from '../../../test/support/firmware.js';

const sum = `(module (memory 1) (func (param $n i32) (result i32) (local $sum i32)
  (loop $again
    (local.set $sum (i32.add (local.get $sum) (i32.div_s (i32.load (local.get $n)) (i32.const 2))))
    (br_if $again (local.tee $n (i32.rem_u (local.get $n) (i32.const 8)))))
  (local.get $sum)))`;

test.each([
  ['(i32.rem_u x 8) => (i32.and x 7)', true],
  ['(i32.rem_u x 8) => (i32.and x 8)', false],
  ['(i32.div_s x 2) => (i32.shr_s x 1)', false],
])('inside a loop, %s is kept: %s', async (rule, kept) => {
  const module = decodeModule(await wat(sum));
  const solver = await openSolver();
  const judge = (before, after) => proveEquivalent({ module, before, after, sharesIds: true }, solver);
  const { func, changes } = runPasses(buildFunction(module, 0), [foldWith(parseRules([rule]))], {}, {}, judge);
  expect(changes.map(({ verdict }) => verdict.proved)).toEqual([kept]);
  expect(formatFunction(func) !== formatFunction(buildFunction(module, 0))).toBe(kept);
});
