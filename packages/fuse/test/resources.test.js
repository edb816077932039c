import { describe, expect, test } from 'vitest';
import { liftWords, loadInNode, outcomesOf, trap } from './support.js';

/** Defines a resource `file`. Its destructor adds the representation, times a weight, to a total. */
const definer = (name, weight) => `(component $${name}
  (core module $state
    (global $total (mut i32) (i32.const 0))
    (func (export "destroy") (param i32) (global.set $total (i32.add (global.get $total) (i32.mul (local.get 0) (i32.const ${weight})))))
    (func (export "peek") (param i32) (result i32) (local.get 0))
    (func (export "total") (result i32) (global.get $total)))
  (core instance $core (instantiate $state))
  (type $inner (resource (rep i32) (dtor (core func $core "destroy"))))
  (export $file "file" (type $inner))
  (core func $new (canon resource.new $inner))
  (func (export "open") (param "n" s32) (result (own $file)) (canon lift (core func $new)))
  (func (export "peek") (param "f" (borrow $file)) (result s32) (canon lift (core func $core "peek")))
  ${liftWords('total')})`;

const files = `(export "file" (type $file (sub resource)))
  (export "open" (func (param "n" s32) (result (own $file))))
  (export "peek" (func (param "f" (borrow $file)) (result s32)))`;

/** Passes handles on, under its own export of the type. */
const relay = `(component $relay
  (import "files" (instance $files ${files}))
  (export $file "file" (type $files "file"))
  (core func $open (canon lower (func $files "open")))
  (core func $peek (canon lower (func $files "peek")))
  (core func $drop (canon resource.drop $file))
  (core module $m
    (import "" "peek" (func $peek (param i32) (result i32))) (import "" "drop" (func $drop (param i32)))
    (func (export "peek") (param i32) (result i32) (call $peek (local.get 0)) (call $drop (local.get 0)))
    (func (export "keep") (param i32) (result i32) (local.get 0)))
  (core instance $core (instantiate $m (with "" (instance (export "peek" (func $peek)) (export "drop" (func $drop))))))
  (func (export "open") (param "n" s32) (result (own $file)) (canon lift (core func $open)))
  (func (export "peek") (param "f" (borrow $file)) (result s32) (canon lift (core func $core "peek")))
  (func (export "keep") (param "f" (borrow $file)) (result s32) (canon lift (core func $core "keep"))))`;

const userOf = (name) => `
  (alias export $${name} "file" (type $${name}-file))
  (core func $${name}-open (canon lower (func $${name} "open")))
  (core func $${name}-peek (canon lower (func $${name} "peek")))
  (core func $${name}-drop (canon resource.drop $${name}-file))
  (func (export "${name}-open") (param "n" s32) (result s32) (canon lift (core func $${name}-open)))
  (func (export "${name}-peek") (param "n" s32) (result s32) (canon lift (core func $${name}-peek)))
  (func (export "${name}-drop") (param "n" s32) (canon lift (core func $${name}-drop)))`;

const userExports = ['a-open', 'a-peek', 'a-drop', 'b-open', 'b-peek', 'b-drop', 'keep'];

/** The user holds handles of two resources that are both named `file`. Those of the first come through the relay. */
const system = `(component
  ${definer('first', 1)} ${definer('second', 1000)} ${relay}
  (component $user
    (import "a" (instance $a ${files} (export "keep" (func (param "f" (borrow $file)) (result s32)))))
    (import "b" (instance $b ${files}))
    ${userOf('a')} ${userOf('b')}
    (core func $keep (canon lower (func $a "keep")))
    (func (export "keep") (param "n" s32) (result s32) (canon lift (core func $keep))))
  (instance $first (instantiate $first))
  (instance $second (instantiate $second))
  (instance $relay (instantiate $relay (with "files" (instance $first))))
  (instance $user (instantiate $user (with "a" (instance $relay)) (with "b" (instance $second))))
  ${userExports.map((name) => `(export "${name}" (func $user "${name}"))`).join(' ')}
  (export "first-total" (func $first "total"))
  (export "second-total" (func $second "total")))`;

describe('resources of the same name', () => {
  const opened = [
    ['a-open', 70],
    ['b-open', 8],
  ];

  test('keep their own representations and destructors, also through a third component', async () => {
    const calls = [
      ...opened,
      ['a-peek', 1],
      ['b-peek', 2],
      ['a-drop', 1],
      ['first-total'],
      ['second-total'],
      ['b-drop', 2],
      ['second-total'],
      ['a-open', 5],
    ];
    expect(await outcomesOf(system, calls)).toEqual([[1, 2, 70, 8, undefined, 70, 0, undefined, 8000, 2]]);
  });

  test('cannot be confused, forged, used after a drop or kept beyond a loan', async () => {
    const faults = [
      [['b-peek', 1]],
      [['a-drop', 2]],
      [['a-peek', 0]],
      [['a-peek', 3]],
      [['a-peek', -1]],
      [
        ['a-drop', 1],
        ['a-peek', 1],
      ],
      [['keep', 1]],
    ];
    const outcomes = await outcomesOf(system, ...faults.map((calls) => [...opened, ...calls]));
    expect(outcomes.map((each) => each.indexOf(trap))).toEqual(faults.map((calls) => calls.length + 1));
  });
});

test('a table holds as many handles as it was sized for', async () => {
  const exports = await loadInNode(system, {}, { handles: 3 });
  expect([1, 2, 3].map((n) => exports['b-open'](n))).toEqual([1, 2, 3]);
  exports['b-drop'](2);
  expect(exports['b-open'](4)).toBe(2);
  expect(() => exports['b-open'](5)).toThrow(WebAssembly.RuntimeError);
});

test('the host holds an exported resource by its representation, and drops it through an export', async () => {
  const exports = await loadInNode(definer('only', 2), {}, { handles: 1 });
  expect([exports.open(40), exports.open(41), exports.peek(40), exports.total()]).toEqual([40, 41, 40, 0]);
  exports['[dtor]file'](41);
  expect(exports.total()).toBe(82);
});

/** The parent gives its child a function that calls whatever the parent's table holds: the child's own export. */
const wrapped = `(component
  (core module $shim (table (export "table") 1 funcref)
    (func (export "back") (param i32) (result i32)
      (if (result i32) (local.get 0) (then (call_indirect (param i32) (result i32) (i32.const 0) (i32.const 0))) (else (i32.const 7)))))
  (core instance $shim (instantiate $shim))
  (func $back (param "again" s32) (result s32) (canon lift (core func $shim "back")))
  (component $child
    (import "back" (func $back (param "again" s32) (result s32)))
    (core func $back (canon lower (func $back)))
    (func (export "enter") (param "again" s32) (result s32) (canon lift (core func $back))))
  (instance $child (instantiate $child (with "back" (func $back))))
  (core func $enter (canon lower (func $child "enter")))
  (core module $main (import "" "table" (table 1 funcref)) (import "" "enter" (func $enter (param i32) (result i32)))
    (elem (i32.const 0) $enter) (export "run" (func $enter)))
  (core instance $core (instantiate $main (with "" (instance (export "table" (table $shim "table")) (export "enter" (func $enter))))))
  (export "enter" (func $child "enter"))
  ${liftWords('run/1')})`;

test.each(['run', 'enter'])('a child may call back into its parent, but not be entered twice (%s)', async (name) => {
  const { [name]: call } = await loadInNode(wrapped);
  expect([call(0), call(0)]).toEqual([7, 7]);
  expect(() => call(1)).toThrow(WebAssembly.RuntimeError);
});

describe('a component that calls itself lifts all its arguments before it lowers any', () => {
  const text = `(component
    (type $r (resource (rep i32)))
    (core func $new (canon resource.new $r))
    (core module $callee (memory (export "memory") 1) (data (i32.const 16) "ab")
      (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.store16 (i32.const 16) (i32.const 0)) (i32.const 32))
      (func (export "first") (param i32 i32) (result i32) (local.get 0))
      (func (export "read") (param i32 i32) (result i32) (i32.load16_u (local.get 0))))
    (core instance $callee (instantiate $callee))
    (alias core export $callee "memory" (core memory $memory))
    (func $first (param "a" (own $r)) (param "b" (own $r)) (result s32) (canon lift (core func $callee "first")))
    (func $read (param "s" string) (result s32) (canon lift (core func $callee "read") (memory $memory) (realloc (core func $callee "realloc"))))
    (core func $first (canon lower (func $first)))
    (core func $read (canon lower (func $read) (memory $memory)))
    (core module $m (import "" "new" (func $new (param i32) (result i32)))
      (import "" "first" (func $first (param i32 i32) (result i32))) (import "" "read" (func $read (param i32 i32) (result i32)))
      (export "open" (func $new)) (export "first" (func $first)) (export "read" (func $read)))
    (core instance $core (instantiate $m (with "" (instance (export "new" (func $new)) (export "first" (func $first)) (export "read" (func $read))))))
    ${liftWords('open/1', 'first/2', 'read/2')})`;

  test('so freed handles come back in reverse, and one cannot be given twice', async () => {
    const { open, first } = await loadInNode(text);
    expect(first(open(10), open(20))).toBe(2);
    expect(() => first(1, 1)).toThrow(WebAssembly.RuntimeError);
  });

  test('so realloc cannot change a string that is on its way', async () => {
    expect((await loadInNode(text)).read(16, 2)).toBe(0x6261);
  });
});

test('a post-return can read a handle, but cannot make or drop one, or call another component', async () => {
  const actions = {
    rep: '(drop (call $rep (i32.const 1)))',
    new: '(drop (call $new (i32.const 1)))',
    drop: '(call $drop (i32.const 1))',
    call: '(drop (call $total))',
  };
  const names = Object.keys(actions);
  const each = (write) => names.map(write).join('\n');
  const text = `(component ${definer('other', 1)} (instance $other (instantiate $other))
    (component $user (import "total" (func $total (result s32))) (type $r (resource (rep i32)))
      (core func $total (canon lower (func $total)))
      ${['new', 'rep', 'drop'].map((name) => `(core func $${name} (canon resource.${name} $r))`).join(' ')}
      (core module $m (import "" "total" (func $total (result i32))) (import "" "drop" (func $drop (param i32)))
        (import "" "new" (func $new (param i32) (result i32))) (import "" "rep" (func $rep (param i32) (result i32)))
        (func (export "work") (drop (call $new (call $total))))
        ${each((name) => `(func (export "${name}") ${actions[name]})`)})
      (core instance $core (instantiate $m (with "" (instance
        ${['total', 'new', 'rep', 'drop'].map((name) => `(export "${name}" (func $${name}))`).join(' ')}))))
      ${each((name) => `(func (export "${name}") (canon lift (core func $core "work") (post-return (core func $core "${name}"))))`)})
    (instance $user (instantiate $user (with "total" (func $other "total"))))
    (component $caller ${each(
      (name) => `(import "${name}" (func $${name})) (core func $${name} (canon lower (func $${name})))
      (func (export "${name}") (canon lift (core func $${name})))`,
    )})
    (instance $caller (instantiate $caller ${each((name) => `(with "${name}" (func $user "${name}"))`)}))
    ${each((name) => `(export "${name}" (func $caller "${name}"))`)})`;
  const outcomes = await outcomesOf(text, ...names.map((name) => [['rep'], [name]]));
  expect(outcomes.map(([, second]) => second)).toEqual([undefined, trap, trap, trap]);
  expect(outcomes.flatMap(([first]) => first ?? [])).toEqual([]);
});
