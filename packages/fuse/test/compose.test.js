import { formatDiagnostic } from '@ingot/diagnostics';
import { decodeModule } from '@ingot/wasm';
import { expect, test } from 'vitest';
import { fuseText, loadInNode, refusalOf } from './support.js';

/** Exports `name`, whose function gives `amount` more than that of the import `from`. */
function stage(name, amount, from, type = 's32') {
  return `(component
    ${from ? `(import "${from}" (instance $from (export "get" (func (result ${type}))))) (core func $get (canon lower (func $from "get")))` : ''}
    (core module $m ${from ? '(import "" "get" (func $get (result i32)))' : '(func $get (result i32) (i32.const 0))'}
      (func (export "get") (result i32) (i32.add (call $get) (i32.const ${amount}))))
    (core instance $core (instantiate $m ${from ? '(with "" (instance (export "get" (func $get))))' : ''}))
    (func $get (result s32) (canon lift (core func $core "get")))
    (instance $exports (export "get" (func $get)) (export "extra" (func $get)))
    (export "${name}" (instance $exports)))`;
}

test('exports are plugged into imports in whatever order the inputs come, and the rest are exported', async () => {
  const exports = await loadInNode([stage('x:y/c', 100, 'x:y/b'), stage('x:y/a', 1), stage('x:y/b', 10, 'x:y/a')]);
  expect(Object.keys(exports)).toEqual(['x:y/c#get', 'x:y/c#extra']);
  expect(exports['x:y/c#get']()).toBe(111);
});

test.each([
  ['1.4.0', '1.2.3', 11],
  ['0.2.0', '0.2.9', 11],
  ['2.0.0', '1.0.0', 1010],
  ['0.3.0', '0.2.0', 1010],
  ['0.0.2', '0.0.1', 1010],
  ['1.0.0', '1.0.0-rc.1', 1010],
])('an export at %s and an import at %s meet only if they are compatible', async (offered, wanted, expected) => {
  const host = { [`x:y/a@${wanted}`]: { get: () => 1000 } };
  const exports = await loadInNode([stage(`x:y/a@${offered}`, 1), stage('b', 10, `x:y/a@${wanted}`)], host);
  expect(exports['b#get']()).toBe(expected);
});

test('a component that exports what it imports is not plugged into itself', async () => {
  const exports = await loadInNode(stage('x:y/a', 10, 'x:y/a'), { 'x:y/a': { get: () => 5 } });
  expect(exports['x:y/a#get']()).toBe(15);
});

test('the same host import is asked for once, at its newest version', async () => {
  const { bytes } = await fuseText([stage('a', 1, 'x:y/host@0.2.9'), stage('b', 2, 'x:y/host@0.2.12')]);
  expect(decodeModule(bytes).functions.flatMap((func) => func.import ?? [])).toEqual([
    { module: 'x:y/host@0.2.12', name: 'get' },
  ]);
});

test('a mismatch shows both sides in WIT', async () => {
  const shapes = (direction, width) => `(type $p (record (field "x" ${width}))) ${direction}`;
  const provider = `(component ${shapes('(instance $i (export "point" (type $p))) (export "x:y/shapes" (instance $i))', 'u32')})`;
  const user = `(component (import "x:y/shapes" (instance ${shapes('(export "point" (type $named (eq $p)))', 'u64')}
    (export "plot" (func (param "at" (list $named)) (result (result (error string))))))))`;
  expect(formatDiagnostic(await refusalOf([provider, user]))).toBe(
    `error[import-mismatch]: b.wasm imports \`x:y/shapes\` with another type than a.wasm exports it
  \`point\`: expected u64, found u32
  b.wasm imports:
    interface x:y/shapes {
      record point { x: u64 }
      plot: func(at: list<point>) -> result<_, string>;
    }
  a.wasm exports:
    interface x:y/shapes {
      record point { x: u32 }
    }
  help: build both from the same WIT`,
  );
});

test.each([
  [
    'two exports that match',
    [stage('x:y/a@1.0.0', 1), stage('x:y/a@1.1.0', 2), stage('c', 3, 'x:y/a@1.0.0')],
    'ambiguous-import',
  ],
  ['a cycle', [stage('a', 1, 'b'), stage('b', 2, 'a')], 'import-cycle'],
  ['host imports that disagree', [stage('a', 1, 'host'), stage('b', 2, 'host', 'u32')], 'import-mismatch'],
  ['two exports of one name', [stage('a', 1), stage('a', 2)], 'duplicate-symbol'],
])('%s: refused, showing each side', async (_, texts, code) => {
  const error = await refusalOf(texts);
  expect(error.code).toBe(code);
  for (const line of [/^a\.wasm (im|ex)ports:$/, /^b\.wasm (im|ex)ports:$/, /get: func\(\) -> s32;$/])
    expect(error.notes).toContainEqual(expect.stringMatching(line));
});

test('a resource must be the same one on both sides, and not just of the same name', async () => {
  const definer = (name) =>
    `(component (type $r (resource (rep i32))) (instance $i (export "r" (type $r))) (export "${name}" (instance $i)))`;
  const user = `(component (import "a" (instance $a (export "r" (type (sub resource))))) (alias export $a "r" (type $r))
    (import "b" (instance (export "r" (type (eq $r))))))`;
  expect(await refusalOf([definer('a'), definer('b'), user])).toMatchObject({ code: 'import-mismatch' });
});

test('a fault names the input that has it', async () => {
  expect((await refusalOf([stage('a', 1), `(component (type (list 9)))`])).message).toBe('b.wasm: unknown type 9');
  expect(await refusalOf([stage('a', 1), '(module)'])).toMatchObject({
    code: 'unsupported-feature',
    message: expect.stringMatching(/^b\.wasm: /),
  });
});
