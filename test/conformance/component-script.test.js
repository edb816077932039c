import { expect, test } from 'vitest';
import { runComponentScript } from './component-script.js';
import { parseScript } from './wast.js';

const script = `(component (core module $m (memory (export "m") 1) (data (i32.const 0) "\\08\\00\\00\\00\\02\\00\\00\\00hi") (func (export "f") (result i32) (i32.const 0)) (func (export "t") unreachable)) (core instance $i (instantiate $m)) (func (export "s") (result string) (canon lift (core func $i "f") (memory (core memory $i "m")))) (func (export "n") (result u8) (canon lift (core func $i "f"))) (func (export "t") (canon lift (core func $i "t"))))
(assert_return (invoke "s") (str.const "hi"))
(assert_return (invoke "s") (str.const "ho")) ;; wrong
(assert_return (invoke "s") (str.const "h")) ;; wrong
(assert_return (invoke "n") (u8.const 0))
(assert_return (invoke "n") (u8.const 1)) ;; wrong
(assert_trap (invoke "n") "") ;; wrong
(assert_trap (invoke "t") "")
(assert_return (invoke "t")) ;; wrong
(assert_invalid (component (type (list 1))) "")
(assert_invalid (component (import "m" (core module))) "") ;; wrong
(assert_malformed (component binary "\\00asm") "")
(assert_malformed (component quote "") "") ;; wrong`;

test('the runner fails just the assertions that are wrong, on every engine', async () => {
  const wrong = script.split('\n').map((line) => line.endsWith('wrong'));
  const reports = [];
  await runComponentScript(parseScript(script), { boards: ['mps2-an386'], goal: 'speed' }, ({ line }, problem, where) =>
    reports.push({ line, failed: problem !== undefined, where }),
  );
  expect(reports.filter(({ line, failed }) => failed !== wrong[line - 1])).toEqual([]);
  expect(new Set(reports.map(({ line }) => line)).size).toBe(wrong.length);
  expect(reports.filter(({ line }) => line === 3).map(({ where }) => where)).toEqual([
    'wasmtime, --memory multi',
    'wasmtime, --memory single',
    'mps2-an386',
  ]);
});
