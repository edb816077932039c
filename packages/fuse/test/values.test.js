import { decodeCode, decodeModule } from '@ingot/wasm';
import { describe, expect, test } from 'vitest';
import { encodeString, stringLiteral } from '../../../test/conformance/component-abi.js';
import { echoCase, echoText, encodings, wit } from './echo.js';
import { fuseText, liftWords, loadInNode, refusalOf, runAllWays, trap } from './support.js';

const { u8, u16, u32, u64, f32, f64, string, list, option, result, record, tuple, variant } = wit;
const some = (payload) => ({ tag: 1, payload });

async function expectToCross(...cases) {
  expect((await runAllWays(cases)).flat()).not.toContain(trap);
}

async function expectToTrap(...cases) {
  expect((await runAllWays(cases)).flat()).toEqual(cases.map(() => trap));
}

test('spilled parameters and a spilled result cross in the same call', () =>
  expectToCross(echoCase(tuple(...Array(17).fill(u32), string), [...Array(17).keys()].map(BigInt).concat('last'))));

test('strings and lists deep in variants are copied for the live case only', () => {
  const type = list(option(result(list(u64), variant(string, list(list(u16)), undefined))));
  const values = [
    { tag: 0 },
    some({ tag: 0, payload: [1n, 2n] }),
    ...['é', [[3n], []], undefined].map((payload, tag) => some({ tag: 1, payload: { tag, payload } })),
  ];
  return expectToCross(echoCase(type, values, ['utf16', 'utf8']));
});

test('padding, wide flags and cases of different widths are laid out as the specification says', () => {
  const mixed = variant(u8, f32, f64, tuple(f32, u64));
  return expectToCross(
    echoCase(record(record(u64, u8), u8, wit.flags(17)), [[1n, 2n], 3n, 0xffffffffn]),
    ...[0x1ffn, 0x3fc00000n, 0x4004n << 48n, [0xbf800000n, 7n]].map((payload, tag) =>
      echoCase(mixed, { tag, payload }),
    ),
  );
});

describe('a string', () => {
  test('goes from every encoding to every other', () => {
    const pairs = encodings.flatMap((from) => encodings.map((to) => [from, to]));
    return expectToCross(
      ...pairs.map((pair) => echoCase(list(string), ['', 'ascii', 'café', 'a€😀é\u{10ffff}'], pair)),
    );
  });

  test('traps if it is misaligned, cut short, overlong or has a lone surrogate', () => {
    const faults = [
      ['utf16', { bytes: [0, 65, 0, 0], length: 1, skew: 1 }],
      ['latin1+utf16', { bytes: [65, 65], length: 0, skew: 1 }],
      ['utf8', { bytes: [0xe2, 0x82, 0xac], length: 2 }],
      ...[
        [0xc1, 0xbf],
        [0xe0, 0x9f, 0xbf],
        [0xf0, 0x8f, 0xbf, 0xbf],
        [0xed, 0xa0, 0x80],
        [0xf4, 0x90, 0x80, 0x80],
        [0x80],
        [0xc3, 0x41],
      ].map((bytes) => ['utf8', { bytes, length: bytes.length }]),
      ...['\ud800', '\udc00\ud800', '\ud800a'].flatMap((text) => encodings.slice(1).map((from) => [from, text])),
    ];
    return expectToTrap(...faults.map(([from, value], i) => echoCase(string, value, [from, encodings[i % 3]])));
  });

  // The old size, alignment and new size of each call, from store_string_into_range in the specification.
  test.each([
    ['utf8', 'utf16', 'aé', false, '0 2 6; 6 2 4'],
    ['utf16', 'utf8', 'ab', false, '0 1 2'],
    ['utf16', 'utf8', 'aé', false, '0 1 2; 2 1 6; 6 1 3'],
    ['utf16', 'utf8', '€', false, '0 1 1; 1 1 3'],
    ['latin1+utf16', 'utf8', 'aé', false, '0 1 2; 2 1 4; 4 1 3'],
    ['latin1+utf16', 'utf16', 'aé', false, '0 2 4'],
    ['utf8', 'latin1+utf16', 'aé', false, '0 2 3; 3 2 2'],
    ['utf8', 'latin1+utf16', 'a€', false, '0 2 4; 4 2 8; 8 2 4'],
    ['utf16', 'latin1+utf16', 'a€', false, '0 2 2; 2 2 4'],
    ['latin1+utf16', 'latin1+utf16', 'aé', true, '0 2 4; 4 1 2'],
    ['latin1+utf16', 'latin1+utf16', 'a€', true, '0 2 4'],
    ['utf8', 'utf8', '', false, '0 1 0'],
  ])('from %s to %s calls realloc as the specification does, for "%s"', async (from, to, text, wide, expected) => {
    const { bytes, length } = encodeString(text, from, wide);
    const { run, logged } = await loadInNode(loggingPair('string', bytes, length, from, to));
    run();
    expect(readLog(logged)).toBe(expected);
  });
});

function readLog(logged) {
  const call = (i) => [0, 1, 2].map((field) => logged(1 + 3 * i + field)).join(' ');
  return Array.from({ length: logged(0) }, (_, i) => call(i)).join('; ');
}

/** A caller that passes a span, and a callee that records the calls of its realloc. */
function loggingPair(type, bytes, length, from = 'utf8', to = 'utf8') {
  const callee = `(component
    (core module $m (memory (export "memory") 1)
      (func (export "realloc") (param i32 i32 i32 i32) (result i32) (local $at i32)
        (local.set $at (i32.mul (i32.load (i32.const 0)) (i32.const 12)))
        (i32.store offset=4 (local.get $at) (local.get 1))
        (i32.store offset=8 (local.get $at) (local.get 2))
        (i32.store offset=12 (local.get $at) (local.get 3))
        (i32.store (i32.const 0) (i32.add (i32.load (i32.const 0)) (i32.const 1)))
        (i32.const 1024))
      (func (export "take") (param i32 i32))
      (func (export "logged") (param i32) (result i32) (i32.load (i32.shl (local.get 0) (i32.const 2)))))
    (core instance $core (instantiate $m))
    (func (export "take") (param "x" ${type}) (canon lift (core func $core "take")
      (memory (core memory $core "memory")) (realloc (core func $core "realloc")) string-encoding=${to}))
    ${liftWords('logged/1')})`;
  const caller = `(component
    (import "take" (func $take (param "x" ${type})))
    (core module $data (memory (export "memory") 1) (data (i32.const 8) ${stringLiteral(bytes)}))
    (core instance $data (instantiate $data))
    (core func $take (canon lower (func $take) (memory (core memory $data "memory")) string-encoding=${from}))
    (core module $m (import "" "take" (func $take (param i32 i32)))
      (func (export "run") (call $take (i32.const 8) (i32.const ${length}))))
    (core instance $core (instantiate $m (with "" (instance (export "take" (func $take))))))
    ${liftWords('run/0/void')})`;
  return [callee, caller];
}

describe('a size that wraps round', () => {
  test('traps, in inner lists too', () => {
    const wrapping = { bytes: [0, 0, 0, 0, 0, 0, 0, 0], length: 2 ** 29 + 1 };
    return expectToTrap(
      echoCase(list(u64), wrapping),
      echoCase(list(list(u64)), [[1n], wrapping]),
      echoCase(list(u8), { bytes: [], length: 16, skew: 2 ** 32 - 16 }),
      echoCase(string, { bytes: [65, 0], length: 2 ** 31 + 1 }, ['utf16', 'utf8']),
    );
  });

  test.each([2 ** 29 + 1, 2 ** 13])('or leaves the memory (%i elements) allocates nothing', async (length) => {
    const { run, logged } = await loadInNode(loggingPair('(list u64)', [], length));
    expect(run).toThrow(WebAssembly.RuntimeError);
    expect(readLog(logged)).toBe('');
  });

  test('is refused in a type', async () => {
    expect(await refusalOf('(component (type (list (list u64 65536) 8192)))')).toMatchObject({
      code: 'invalid-component',
    });
  });
});

test('code grows with the definitions of a type, and not with how often they are used', async () => {
  const nested = (depth) => {
    let [left, right, value] = [u8, u16, 5n];
    for (let i = 0; i < depth; i++)
      [left, right, value] = [variant(left, right), variant(right, left), { tag: 0, payload: value }];
    return [left, value];
  };
  const sizeAt = async (depth) => (await fuseText(echoText(...nested(depth), ['utf8', 'utf8']))).bytes.length;
  expect(await sizeAt(12)).toBeLessThan(2.5 * (await sizeAt(6)));
  await expectToCross(echoCase(...nested(7)));
});

test('a call that passes only scalars goes straight to the callee', async () => {
  const type = '(param "a" u32) (param "b" (tuple f64 s64)) (result u32)';
  const { bytes } = await fuseText([
    `(component $adder (core module $m (func $add (export "add") (param i32 f64 i64) (result i32) (local.get 0)))
      (core instance $core (instantiate $m)) (func (export "add") ${type} (canon lift (core func $core "add"))))`,
    `(component $user (import "add" (func $add ${type})) (core func $add (canon lower (func $add)))
      (core module $m (import "" "add" (func $add (param i32 f64 i64) (result i32)))
        (func $run (export "run") (result i32) (call $add (i32.const 1) (f64.const 2) (i64.const 3))))
      (core instance $core (instantiate $m (with "" (instance (export "add" (func $add)))))) ${liftWords('run')})`,
  ]);
  const { functions, globals, memories } = decodeModule(bytes);
  expect(functions.map(({ name }) => name)).toEqual(['adder/add', 'user/run']);
  expect(decodeCode(functions[1].body.code).filter(({ op }) => op === 'call')).toMatchObject([{ index: 0 }]);
  expect([...globals, ...memories]).toEqual([]);
});
