import { optimize } from '@ingot/optimize';
import { decodeModule } from '@ingot/wasm';
import { describe, expect, test } from 'vitest';
import { runOnWasmtime } from '../../../test/conformance/engines/wasmtime.js';
import { fuseText, liftWords, loadInNode, outcomesOf, refusalOf, simplified, trap } from './support.js';

test('each instance of a module has its own state, though they export the same names', async () => {
  const text = `(component
    (core module $counter (memory 1) (global $step (mut i32) (i32.const 0))
      (func (export "next") (result i32)
        (global.set $step (i32.add (global.get $step) (i32.const 1)))
        (i32.store (i32.const 0) (i32.add (i32.load (i32.const 0)) (global.get $step)))
        (i32.load (i32.const 0))))
    (component $holder (import "m" (core module $m (export "next" (func (result i32)))))
      (core instance $core (instantiate $m)) ${liftWords('next')})
    (instance $a (instantiate $holder (with "m" (core module $counter))))
    (instance $b (instantiate $holder (with "m" (core module $counter))))
    (export "a" (func $a "next")) (export "b" (func $b "next")))`;
  expect(await outcomesOf(text, [['a'], ['a'], ['b'], ['a'], ['b']])).toEqual([[1, 3, 1, 6, 3]]);
});

test('offsets and elements that are expressions are evaluated whole, and renumbered', async () => {
  const text = `(component
    (core module $base (global (export "base") i32 (i32.const 2)) (memory (export "memory") 1) (table (export "table") 8 funcref)
      (func (export "eleven") (result i32) (i32.const 11)))
    (core module $library
      (import "env" "base" (global $base i32)) (import "env" "memory" (memory 1)) (import "env" "table" (table 8 funcref))
      (import "env" "eleven" (func $eleven (result i32)))
      (global $address i32 (i32.add (i32.mul (global.get $base) (i32.const 100)) (i32.const 4)))
      (data (offset (i32.add (i32.mul (global.get $base) (i32.const 100)) (i32.const 4))) "\\2a")
      (elem (offset (i32.add (global.get $base) (i32.const 1))) funcref (ref.func $read) (ref.null func) (ref.func $eleven))
      (func $read (result i32) (i32.load (global.get $address)))
      (func (export "call") (param i32) (result i32) (call_indirect (result i32) (local.get 0))))
    (core instance $unused (instantiate $base))
    (core instance $env (instantiate $base))
    (core instance $core (instantiate $library (with "env" (instance $env))))
    ${liftWords('call/1')})`;
  expect(
    await outcomesOf(text, [
      ['call', 3],
      ['call', 5],
      ['call', 4],
    ]),
  ).toEqual([[42, 11, trap]]);
});

test('start functions and segments take effect in the order of instantiation', async () => {
  const step = (digit, data) => `(core module $m${digit} (import "env" "memory" (memory 1)) ${data}
      (func $start (i32.store (i32.const 0) (i32.add (i32.mul (i32.load (i32.const 0)) (i32.const 10)) (i32.add (i32.load8_u (i32.const 8)) (i32.const ${digit})))))
      (start $start))
    (core instance (instantiate $m${digit} (with "env" (instance $core))))`;
  const text = `(component
    (core module $env (memory (export "memory") 1) (func (export "read") (result i32) (i32.load (i32.const 0))))
    (core instance $core (instantiate $env))
    ${step(1, '')} ${step(2, '(data (i32.const 8) "\\05")')} ${step(3, '(data (i32.const 8) "\\01")')}
    ${liftWords('read')})`;
  expect(await outcomesOf(text, [['read']])).toEqual([[174]]);
});

test('a type keeps its layout through imports, aliases and exports, which each take an index', async () => {
  const text = `(component
    (component $types
      (type (enum "a" "b")) (export "kind" (type 0))
      (type (record (field "kind" 1) (field "wide" u64) (field "last" u8))) (export "sample" (type 2)))
    (instance $types (instantiate $types))
    (component $user
      (import "types" (instance $used
        (type (enum "a" "b")) (export "kind" (type (eq 0)))
        (type (record (field "kind" 1) (field "wide" u64) (field "last" u8))) (export "sample" (type (eq 2)))))
      (alias export $used "kind" (type)) (export "again" (type 1)) (alias export $used "sample" (type $sample))
      (core module $m (func (export "last") (param i32 i64 i32) (result i32) (local.get 2)))
      (core instance $core (instantiate $m))
      (func $last (param "s" $sample) (result s32) (canon lift (core func $core "last")))
      (export "first" (func $last)) (export "last" (func 1)))
    (instance $user (instantiate $user (with "types" (instance $types))))
    (component $caller
      (type (enum "a" "b")) (import "kind" (type (eq 0)))
      (type (record (field "kind" 1) (field "wide" u64) (field "last" u8))) (import "sample" (type (eq 2)))
      (import "last" (func $last (param "s" 3) (result s32)))
      (core func $last (canon lower (func $last)))
      (core module $m (import "" "last" (func $last (param i32 i64 i32) (result i32)))
        (func (export "run") (param i32) (result i32) (call $last (local.get 0) (i64.const -1) (i32.const 0x1234))))
      (core instance $core (instantiate $m (with "" (instance (export "last" (func $last))))))
      ${liftWords('run/1')})
    (instance $caller (instantiate $caller
      (with "kind" (type $types "kind")) (with "sample" (type $types "sample")) (with "last" (func $user "last"))))
    (export "run" (func $caller "run")))`;
  expect(
    await outcomesOf(text, [
      ['run', 1],
      ['run', 2],
    ]),
  ).toEqual([[0x34, trap]]);
  expect(await refusalOf('(component (type (list 3)))')).toMatchObject({ message: 'a.wasm: unknown type 3' });
});

test('an export hides what its type leaves out', async () => {
  const exports = await loadInNode(`(component
    (core module $m (func (export "f"))) (core instance $core (instantiate $m)) (func $f (canon lift (core func $core "f")))
    (instance $both (export "shown" (func $f)) (export "hidden" (func $f)))
    (export "a:b/c" (instance $both) (instance (export "shown" (func)))))`);
  expect(Object.keys(exports)).toEqual(['a:b/c#shown']);
});

describe('an exception that leaves a component is a trap, which the caller cannot catch', () => {
  const pair = (thrown, caught) => [
    `(component (core module $m (tag $t) (func (export "fail") (param i32) (result i32) ${thrown} (if (local.get 0) (then (throw $t))) (i32.const 1)))
      (core instance $core (instantiate $m)) ${liftWords('fail/1')})`,
    `(component (import "fail" (func $fail (param "p0" s32) (result s32))) (core func $fail (canon lower (func $fail)))
      (core module $m (import "" "fail" (func $fail (param i32) (result i32))) (func (export "run") (param i32) (result i32) ${caught} (i32.const 2)))
      (core instance $core (instantiate $m (with "" (instance (export "fail" (func $fail)))))) ${liftWords('run/1')})`,
  ];

  test('with try_table', async () => {
    const { bytes } = await fuseText(pair('', '(block (try_table (catch_all 0) (return (call $fail (local.get 0)))))'));
    const [{ outcomes }] = await runOnWasmtime([
      { wasm: bytes, actions: [0, 1].map((n) => ({ name: 'run', args: [n] })) },
    ]);
    expect(outcomes.map(simplified)).toEqual([1, trap]);
  });

  test('with the older try', async () => {
    const { run } = await loadInNode(pair('', 'try (return (call $fail (local.get 0))) catch_all end'));
    expect(run(0)).toBe(1);
    expect(() => run(1)).toThrow(WebAssembly.RuntimeError);
  });
});

test('SIMD passes through fuse and optimize intact', async () => {
  const text = `(component (core module $m (func (export "f") (param i32) (result i32)
      (i32x4.extract_lane 2 (i32x4.mul (i32x4.splat (local.get 0)) (v128.const i32x4 1 2 3 4)))))
    (core instance $core (instantiate $m)) ${liftWords('f/1')})`;
  expect(await outcomesOf(text, [['f', 5]])).toEqual([[15]]);
  const { bytes } = await optimize((await fuseText(text)).bytes, { goal: 'speed' });
  expect(new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports.f(5)).toBe(15);
});

test.each([
  ['async', '(type (func async))'],
  ['stream', '(type (stream u8))'],
  ['future', '(type (future u8))'],
  ['threads', '(core module (memory 1 1 shared))'],
  ['GC', '(core module (type (struct)))'],
  ['memory64', '(core module (memory i64 1))'],
  ['core module `m` from the host', '(import "m" (core module))'],
])('%s is refused by name', async (name, definition) => {
  expect(await refusalOf(`(component ${definition})`)).toMatchObject({
    code: 'unsupported-feature',
    message: expect.stringContaining(name),
  });
});

test('functions are named after their component, and stale sections are reported', async () => {
  const { bytes, report } = await fuseText(`(component $outer
    (component $inner (core module $m (@custom ".debug_info" "x") (func $work (export "f") (result i32) (i32.const 1)))
      (core instance $core (instantiate $m)) ${liftWords('f')})
    (instance $i (instantiate $inner)) (export "f" (func $i "f")))`);
  const { functions, customs } = decodeModule(bytes);
  expect(functions.map(({ name }) => name)).toEqual(['outer/inner/work']);
  expect(customs.map(({ name }) => name)).toEqual(['ingot.interface']);
  expect(report.droppedSections).toContain('.debug_info');
});

test('instances that multiply without bound are refused', async () => {
  const double = (inner) => `(component $c ${inner} (instance (instantiate $c)) (instance (instantiate $c)))`;
  const text = Array(20).fill().reduce(double, '(component $c)');
  expect(await refusalOf(text)).toMatchObject({ code: 'limit-exceeded' });
});
