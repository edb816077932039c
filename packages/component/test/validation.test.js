import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { decodeComponent, validateComponent } from '@ingot/component';
import { IngotError } from '@ingot/diagnostics';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { execute, scratchFolder } from '../../../test/support/process.js';
import { pythonBin } from '../../../tools/setup.js';

/** The diagnostic, or undefined for a valid component. Any other error is a fault. */
function check(bytes) {
  try {
    validateComponent(decodeComponent(bytes));
    return undefined;
  } catch (error) {
    if (error instanceof IngotError && error.exitStatus === 2) return error;
    throw error;
  }
}

const resource = (name) => `(import "${name}" (type $${name} (sub resource)))`;
const lifted = (
  signature,
  type,
  options = '',
) => `(core module $m (memory (export "m") 1) (func (export "f") ${signature} unreachable))
  (core instance $i (instantiate $m)) (func $f ${type} (canon lift (core func $i "f") ${options}))`;
const maker = '(component $maker (type $r (resource (rep i32))) (export "r" (type $r)))';
const same = `(component $same ${resource('a')} (import "b" (type (eq $a))))`;
const wantsComponent = (type) => `(component $user (import "c" (component ${type})))
  (instance (instantiate $user (with "c" (component $c))))`;

/** Each has one place where a choice makes it valid or not. */
const pairs = [
  ['labels are in kebab case', (x) => `(type (enum "${x}"))`, 'a-B1', 'aB'],
  ['names differ by more than case', (x) => `(import "a" (func)) (import "${x}" (func))`, 'b', 'A'],
  ['versions are semantic', (x) => `(import "a:b/c@${x}" (instance))`, '1.0.0-rc.1', '1.0.01'],
  [
    'a method takes its resource',
    (x) => `${resource('r')} (import "[method]r.m" (func (param "self" (${x} $r))))`,
    'borrow',
    'own',
  ],
  ['a result holds no borrow', (x) => `${resource('r')} (type (func (result (list (${x} $r)))))`, 'own', 'borrow'],
  ['the key of a map is simple', (x) => `(type (map ${x} u8))`, 'char', 'f32'],
  ['a value fits in 2^28 bytes', (x) => `(type (list string ${x}))`, 2 ** 24 - 1, 2 ** 24],
  ['a lifted function has the flat signature', (x) => lifted(`(param ${x})`, '(param "a" u64)'), 'i64', 'i32'],
  ['a string needs a memory', (x) => lifted('(result i32)', '(result string)', x), '(memory (core memory $i "m"))', ''],
  ['only its definer makes a resource', (x) => `${resource('r')} (core func (canon resource.${x} $r))`, 'drop', 'new'],
  [
    'an exported function uses named types',
    (x) =>
      `(type $e (enum "a")) (export $named "e" (type $e)) ${lifted('(param i32)', `(param "a" ${x})`)} (export "f" (func $f))`,
    '$named',
    '$e',
  ],
  [
    'a resource does not cross into a nested component',
    (x) => `${resource('r')} (type $t ${x}) (component (alias outer 1 $t (type)))`,
    'u8',
    '(own $r)',
  ],
  [
    'each instance has resources of its own',
    (x) => `${maker} ${same} (instance $a (instantiate $maker)) (instance $b (instantiate $maker))
    (instance (instantiate $same (with "a" (type $a "r")) (with "b" (type ${x} "r"))))`,
    '$a',
    '$b',
  ],
  [
    'a component may import less than is offered',
    (x) => `(component $c (import "${x}" (func))) ${wantsComponent('(import "f" (func)) (import "g" (func))')}`,
    'f',
    'h',
  ],
  [
    "a component's exported resource follows its import",
    (x) => `(component $c ${resource('a')} ${resource('b')} (export "r" (type ${x})))
    ${wantsComponent(`${resource('a')} ${resource('b')} (export "r" (type (eq $a)))`)}`,
    '$a',
    '$b',
  ],
  [
    "a module's imports fit their limits",
    (x) => `(core module $a (memory (export "m") 2)) (core module $b (import "" "m" (memory ${x})))
    (core instance $a (instantiate $a)) (core instance (instantiate $b (with "" (instance $a))))`,
    '1',
    '1 4',
  ],
];

test.each(pairs)('%s', async (_, write, good, bad) => {
  expect(check(await parse(`(component ${write(good)})`))).toBeUndefined();
  expect(check(await parse(`(component ${write(bad)})`))?.code).toBe('invalid-component');
});

test('wasm-tools agrees with each of those', async () => {
  const script = join(scratchFolder(), 'pairs.wast');
  const assertions = pairs.map(
    ([, write, good, bad]) => `(component definition ${write(good)}) (assert_invalid (component ${write(bad)}) "")`,
  );
  writeFileSync(script, assertions.join('\n'));
  expect(await execute(`${pythonBin}/wasm-tools`, ['wast', '--features', 'all', script])).toMatchObject({
    status: 0,
    stderr: '',
  });
});

test.each([
  ['deep', 200, (i) => `(type (list ${i}))`],
  ['vast', 40, (i) => `(type (result ${i} (error ${i})))`],
])('a type that is too %s is refused, and does not hang', async (_, count, next) => {
  const bytes = await parse(`(component (type u8) ${Array.from({ length: count }, (_, i) => next(i)).join(' ')})`);
  expect(check(bytes)?.code).toBe('limit-exceeded');
});

test('a damaged component gives a diagnostic, never a crash', async () => {
  const originals = [];
  for (const [, write, good] of pairs) originals.push(await parse(`(component ${write(good)})`));
  const damage = fc.tuple(fc.constantFrom(...originals), fc.nat(), fc.oneof(fc.nat(8), fc.nat(255)));
  const samples = fc.sample(damage, { seed: 1, numRuns: 5000 });
  const refused = samples.filter(([bytes, at, byte]) => check(bytes.with(at % bytes.length, byte)));
  expect(refused.length).toBeGreaterThan(samples.length / 4);
});
