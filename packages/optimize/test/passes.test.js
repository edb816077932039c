// Each case says what a pass must make of a small module. V8 then runs the module before and after.
import { optimize } from '@ingot/optimize';
import { decodeCode, decodeModule } from '@ingot/wasm';
import { expect, test } from 'vitest';
import { wat } from '../../../test/support/firmware.js';

const [x, y] = ['(local.get 0)', '(local.get 1)'];
const main = (body) => `(func $f (export "f") (param i32 i32) (result i32) (local $i i32) (local $s i32) ${body})`;
const loop = (body) =>
  `(loop $next ${body} (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 1))) (i32.const 9))))`;
const twice = `(func $twice (param i32) (result i32) (i32.add ${x} ${x}))`;

/** `counts` is how often each operator must occur in the output. */
const cases = {
  'a constant table gives a direct call, which is then inlined': {
    pass: 'direct-calls',
    text: `(table funcref (elem $twice)) ${twice} ${main(`(call_indirect (param i32) (result i32) ${x} (i32.const 0))`)}`,
    counts: { call_indirect: 0, call: 0, 'i32.add': 1 },
  },
  'a flag that is never raised goes, with its test': {
    pass: 'globals',
    text: `(global $flag (mut i32) (i32.const 0)) ${main(`(if (global.get $flag) (then unreachable)) (global.set $flag (i32.const 0)) ${x}`)}`,
    counts: { 'global.get': 0, 'global.set': 0, unreachable: 0 },
  },
  'a flag raised only around a leaf goes': {
    pass: 'dead-stores',
    text: `(global $busy (mut i32) (i32.const 0)) ${twice}
      ${main(`(if (global.get $busy) (then unreachable)) (global.set $busy (i32.const 1)) (call $twice ${x}) (global.set $busy (i32.const 0))`)}`,
    counts: { 'global.get': 0, 'global.set': 0, call: 0 },
  },
  'a call of an empty function goes': {
    pass: 'inline',
    text: `(func $post (export "post") (param i32)) ${main(`(call $post ${x}) ${y}`)}`,
    counts: { call: 0 },
  },
  'a callee with loops, two results and a tail call is inlined': {
    pass: 'inline',
    text: `(func $pair (export "pair") (param i32) (result i32 i32) (i32.div_u (i32.const 99) ${x}) (i32.load ${x}) ${'(i32.load) '.repeat(30)})
      (func $h (param i32) (result i32 i32) (local $i i32) ${loop(`(i32.store (local.get $i) ${x})`)} (return_call $pair (i32.and ${x} (i32.const 15))))
      ${main(`(i32.sub (call $h ${x}))`)}`,
    counts: { call: 1, return_call: 0, loop: 1 },
  },
  'a constant survives a loop and a dead edge': {
    pass: 'constants',
    text: main(
      `(local.set $s (i32.const 5)) ${loop(`(if (i32.ne (local.get $s) (i32.const 5)) (then (local.set $s (i32.mul ${x} ${y}))))`)} (local.get $s)`,
    ),
    counts: { 'i32.mul': 0, 'i32.ne': 0 },
  },
  'an argument that is always the same becomes a constant, and one that is not does not': {
    pass: 'arguments',
    text: `(func $h (param i32 i32) (result i32) (local $i i32) ${loop(`(if ${x} (then unreachable)) (i32.store (local.get $i) ${y})`)} (i32.ctz ${y}))
      ${main('(i32.add (call $h (i32.const 0) (i32.const 4)) (call $h (i32.const 0) (i32.const 8)))')}`,
    counts: { unreachable: 0, call: 2, 'i32.ctz': 1 },
  },
  'a product is shared': {
    pass: 'number-values',
    text: main(`(i32.rotl (i32.mul ${x} ${y}) (i32.mul ${y} ${x}))`),
    counts: { 'i32.mul': 1 },
  },
  'a load is forwarded past a store beside it': {
    pass: 'forward-loads',
    text: main(`(i32.store ${x} ${y}) (i32.store offset=4 ${x} ${x}) (i32.load ${x})`),
    counts: { 'i32.load': 0, 'i32.store': 2 },
  },
  'a store that is at once overwritten goes': {
    pass: 'dead-stores',
    text: main(`(i32.store ${x} ${x}) (i32.store ${x} ${y}) ${y}`),
    counts: { 'i32.store': 1 },
  },
  'a copy of one word is a load and a store': {
    pass: 'copies',
    text: main(`(memory.copy ${x} ${y} (i32.const 4)) ${y}`),
    counts: { 'memory.copy': 0, 'i32.load': 1 },
  },
  'a test is not made twice': {
    pass: 'repeated-tests',
    text: main(
      `(if (i32.lt_u ${x} ${y}) (then (if (i32.ge_u ${x} ${y}) (then unreachable)) (i32.store ${x} ${y}))) ${y}`,
    ),
    counts: { unreachable: 0 },
  },
  'a flag that only picks a branch goes': {
    pass: 'thread-jumps',
    text: main(
      `(if (if (result i32) ${x} (then (i32.store ${x} ${y}) (i32.const 1)) (else (i32.const 0))) (then (i32.store8 ${y} ${x}))) ${y}`,
    ),
    counts: { if: 1, 'i32.const': 0 },
  },
  'a choice of one value is a select': {
    pass: 'selects',
    goal: 'size',
    text: main(`(if (result i32) ${x} (then (i32.xor ${x} ${y})) (else ${y}))`),
    counts: { if: 0, select: 1 },
  },
  'a float division leaves its loop': {
    pass: 'hoist',
    text: main(`${loop(`(f32.store (local.get $i) (f32.div (f32.const 1) (f32.convert_i32_u ${x})))`)} ${y}`),
    counts: { 'f32.div': 1 },
    before: ['f32.div', 'loop'],
  },
  'a division that may trap stays, though unused': {
    pass: 'fold',
    text: main(`(i32.mul (i32.div_u ${x} ${y}) (i32.const 0))`),
    counts: { 'i32.div_u': 1, 'i32.mul': 0 },
  },
  'a recursion stays a recursion, and takes in no callee that would grow its frame': {
    pass: 'fold',
    text: `(func $h (param i32) (result i32) (i32.rotl (i32.mul (i32.load ${x}) (i32.load offset=4 ${x})) ${x}))
      ${main(`(if (result i32) (i32.and ${x} (i32.const 7)) (then (call $f (i32.sub ${x} (i32.const 1)) (call $h ${y}))) (else ${y}))`)}`,
    counts: { call: 2 },
  },
};

function behaviour(bytes) {
  const { f, memory } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  const values = [0, 1, 6, 40, 65533, -1];
  const outcomes = values.flatMap((a) =>
    values.map((b) => {
      try {
        return f(a, b);
      } catch (error) {
        return error.message;
      }
    }),
  );
  return { outcomes, memory: Buffer.from(memory.buffer).toString('base64') };
}

test.each(Object.keys(cases))('%s', async (name) => {
  const { pass, text, counts, before = [], goal = 'speed' } = cases[name];
  const input = await wat(`(module (memory (export "memory") 1) ${text})`);
  const { bytes, report } = await optimize(input, { goal });
  const ops = decodeModule(bytes).functions.flatMap(({ body }) => decodeCode(body.code).map(({ op }) => op));
  expect(Object.fromEntries(Object.keys(counts).map((op) => [op, ops.filter((each) => each === op).length]))).toEqual(
    counts,
  );
  expect(ops.filter((op) => before.includes(op))).toEqual(before);
  expect(report.functions.flatMap(({ changes }) => changes.map((change) => change.pass))).toContain(pass);
  expect(report.changes.putBack).toBe(0);
  expect(behaviour(bytes)).toEqual(behaviour(input));
});
