// Removing a bounds check rests on this arithmetic, so each operation is checked against the values that it stands for.
import { opcodes } from '@ingot/ir';
import { evaluate } from '@ingot/wasm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { between, exactly, intersection, satisfying, union } from '../dist/analysis/range.js';
import { testOf, transfer } from '../dist/analysis/transfer.js';

const settings = { seed: 1, numRuns: 3000 };
const word = fc.oneof(
  fc.integer({ min: -40, max: 40 }),
  fc.integer(),
  fc.constantFrom(255, 65535, 2 ** 31 - 1, -(2 ** 31), -256, -16),
);
const slack = fc.oneof(fc.constant(0), fc.nat(20), fc.nat(70000), fc.nat());
const rangeAround = (value) =>
  fc
    .tuple(slack, slack, fc.constantFrom(0, 0, 1, 2, 4, 31))
    .map(([below, above, known]) => between(value - below, value + above, known, value));
const valueInRange = word.chain((value) => fc.tuple(fc.constant(value), rangeAround(value)));

const contains = ({ lo, hi, known, low }, value) =>
  (value - lo) >>> 0 <= hi - lo && BigInt.asUintN(known, BigInt(value)) === BigInt(low);
const run = (op, ...values) =>
  Number(
    evaluate(
      opcodes[op],
      values.map((value) => BigInt(value >>> 0)),
    ),
  );
const tests = ['eq', 'ne', ...['lt', 'le', 'gt', 'ge'].flatMap((relation) => [`${relation}_s`, `${relation}_u`])].map(
  (name) => `i32.${name}`,
);
const operations = [
  'add',
  'sub',
  'mul',
  'and',
  'or',
  'xor',
  'shl',
  'shr_u',
  'shr_s',
  'quotient_u',
  'quotient_s',
  'extend8_s',
  'extend16_s',
  'eqz',
].map((name) => `i32.${name}`);

test.each([...operations, ...tests])('the range of %s holds its result', (op) => {
  const check = (...operands) => {
    const args = operands
      .slice(0, opcodes[op].params.length)
      .map(([value, range]) => ({ op: 'param', args: [], value, range }));
    fc.pre(!op.includes('quotient') || args[1].value !== 0);
    expect(
      contains(
        transfer({ op, args }, ({ range }) => range),
        run(op, ...args.map(({ value }) => value)),
      ),
    ).toBe(true);
  };
  fc.assert(fc.property(valueInRange, valueInRange, check), settings);
});

test.each(tests)('what %s teaches of an operand is true of it', (op) => {
  const check = ([a, aRange], [b, bRange]) =>
    run(op, a, b) === 0 || contains(satisfying(aRange, testOf({ op }), bRange), a);
  fc.assert(fc.property(valueInRange, valueInRange, check), settings);
  fc.assert(
    fc.property(valueInRange, ([a, range]) => check([a, range], [a, exactly(a)])),
    settings,
  );
});

test('a union holds the values of both, and an intersection those that they share', () => {
  fc.assert(
    fc.property(valueInRange, valueInRange, ([a, x], [b, y]) => contains(union(x, y), a) && contains(union(x, y), b)),
    settings,
  );
  const twice = word.chain((value) => fc.tuple(fc.constant(value), rangeAround(value), rangeAround(value)));
  fc.assert(
    fc.property(twice, ([value, x, y]) => contains(intersection(x, y), value)),
    settings,
  );
});
