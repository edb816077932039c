import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { decodeModule } from '@ingot/wasm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runOnWasmtime } from '../../../test/conformance/engines/wasmtime.js';
import { fuseText, liftWords, loadInNode, outcomesOf, refusalOf, simplified, trap } from './support.js';

const page = 65536;

const twins = `(component
  ${['a', 'b']
    .map(
      (name) => `(component $${name}
      (core module $m (memory 1) (data (i32.const 16) "${name}")
        (func (export "load") (param i32) (result i32) (i32.load8_u (local.get 0)))
        (func (export "store") (param i32 i32) (i32.store8 (local.get 0) (local.get 1))))
      (core instance $core (instantiate $m)) ${liftWords('load/1', 'store/2/void')})
    (instance $${name} (instantiate $${name}))
    (export "${name}-load" (func $${name} "load")) (export "${name}-store" (func $${name} "store"))`,
    )
    .join('\n')})`;

test('components with data at the same address stay apart, whatever pointers they compute', async () => {
  const calls = [
    ['a-store', 16, 1],
    ['a-load', 16],
    ['b-load', 16],
  ];
  expect(await outcomesOf(twins, calls, [['a-load', page + 16]], [['b-store', 16 - page, 0]])).toEqual([
    [undefined, 1, 98],
    [trap],
    [trap],
  ]);
});

test('a region is as large as its memory was declared, however little data it has', async () => {
  const calls = [
    ['a-store', 17, 1],
    ['a-store', page - 1, 2],
    ['b-load', 0],
    ['b-load', 17],
    ['b-load', page - 1],
    ['a-load', page - 1],
  ];
  expect(await outcomesOf(twins, calls)).toEqual([[undefined, undefined, 0, 0, 0, 2]]);
});

const memories = ['1 3', '1 1', '0 2', '70000 300000 (pagesize 1)'];
const [x, y, z] = [0, 1, 2].map((i) => `(local.get ${i})`);
const operations = (m) => ({
  load: `(i32.load ${m} offset=3 ${x})`,
  far: `(i32.load8_u ${m} offset=${page + 1} ${x})`,
  wrap: `(i32.load8_u ${m} offset=0xffffffff ${x})`,
  lane: `(i32x4.extract_lane 1 (v128.load32_lane ${m} 1 ${x} (v128.load ${m} ${y})))`,
  store: `(i64.store ${m} ${x} (i64.mul (i64.extend_i32_u ${y}) (i64.const 0x123456789))) ${x}`,
  size: `(memory.size ${m})`,
  grow: `(memory.grow ${m} ${m === 3 ? x : `(i32.and ${z} (i32.const 1))`})`,
  fill: `(memory.fill ${m} ${x} ${y} ${z}) ${x}`,
  copy: `(memory.copy ${m} ${(m + 1) % memories.length} ${x} ${y} ${z}) ${x}`,
  init: `(memory.init ${m} $passive ${x} (i32.const 1) ${z}) ${x}`,
  sum: `(local.set 0 (i32.const 0)) (local.set 1 (i32.const 0))
    (block (loop (br_if 1 (i32.ge_u ${x} (i32.mul (memory.size ${m}) (i32.const ${m === 3 ? 1 : page}))))
      (local.set 1 (i32.add (i32.mul ${y} (i32.const 31)) (i32.load8_u ${m} ${x})))
      (local.set 0 (i32.add ${x} (i32.const 1))) (br 0))) ${y}`,
});
const functions = memories.flatMap((_, m) => Object.entries(operations(m)).map(([name, body]) => [name + m, body]));
const manyMemories = `(module
  ${memories.map((limits) => `(memory ${limits})`).join(' ')}
  (data $passive "abcdefgh") (data (memory 1) (i32.const 2) "one") (data (memory 3) (i32.const 69997) "end")
  ${functions.map(([name, body]) => `(func (export "${name}") (param i32 i32 i32) (result i32) ${body})`).join('\n')})`;

test('any accesses and growth give on Node what they give on wasmtime with the memories apart', async () => {
  const nearEdge = fc
    .tuple(fc.constantFrom(0, 0, 8, page, 70000, 2 * page, 3 * page), fc.integer({ min: -9, max: 3 }))
    .map(([edge, by]) => edge + by);
  const action = fc.record({
    name: fc.constantFrom(...functions.map(([name]) => name)),
    args: fc.tuple(nearEdge, nearEdge, fc.constantFrom(0, 1, 2, 7, page, -1)),
  });
  const runs = fc.sample(fc.array(action, { minLength: 300, maxLength: 300 }), { seed: 1, numRuns: 8 });
  const wasm = await parse(manyMemories);
  const expected = await runOnWasmtime(runs.map((actions) => ({ wasm, actions })));
  for (const [i, actions] of runs.entries()) {
    const exports = await loadInNode(manyMemories);
    const outcomes = actions.map(({ name, args }) => {
      try {
        return exports[name](...args);
      } catch (error) {
        expect(error.message).toContain('out of bounds');
        return trap;
      }
    });
    expect(outcomes).toEqual(expected[i].outcomes.map(simplified));
  }
});

test('data that lies beyond its own memory still stops instantiation', async () => {
  const text = `(module (memory 1) (memory 1) (data (i32.const ${page - 1}) "ab"))`;
  await expect(loadInNode(text)).rejects.toThrow(WebAssembly.RuntimeError);
});

test.each([
  ['(import "a" "b" (memory 1)) (memory 1)', 'unsupported-feature'],
  ['(memory (export "a") 1) (memory (export "b") 1)', 'unsupported-feature'],
  ['(memory 40000) (memory 40000)', 'memory-too-large'],
])('%s cannot become one memory', async (fields, code) => {
  expect(await refusalOf(`(module ${fields})`, { memory: 'single' })).toMatchObject({ code });
});

test("a plain module's first memory keeps its addresses, which the host is given", async () => {
  const text = `(module (memory 1) (memory 1 1) (data (i32.const 8) "a") (func (drop (memory.grow (i32.const 1)))))`;
  const [{ mode }] = decodeModule((await fuseText(text, { memory: 'single' })).bytes).data;
  expect(mode.offset).toMatchObject([{ bits: 8n }]);
});
