// node bench/fuse.js [LARGE.wasm]: the time and memory that fusing takes, beside jco's transpiler on the same component.
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { fuse } from '@ingot/fuse';
import { constant, decodeModule, encodeModule, instruction } from '@ingot/wasm';
import { cached, commandComponent, compileC, guestSource } from '../test/support/guests.js';
import { execute, jco, scratchFolder } from '../test/support/process.js';

const ingot = fileURLToPath(new URL('../packages/cli/bin/ingot.js', import.meta.url));
const largeSize = 12e6;
const limits = { seconds: 10, megabytes: 1536, growth: 15 };

/** Makes a Node process say what it used, on its last line. */
const usageHook = `data:text/javascript,${encodeURIComponent(
  "process.on('exit', () => console.log('\\n' + JSON.stringify(process.resourceUsage())))",
)}`;

async function measureCommand(script, args) {
  const start = performance.now();
  const env = { ...process.env, XDG_CONFIG_HOME: scratchFolder() };
  const { status, stdout, stderr } = await execute(process.execPath, ['--import', usageHook, script, ...args], { env });
  if (status !== 0) throw new Error(`${script} ended with ${status}:\n${stderr}`);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout.trim().split('\n').at(-1));
  return {
    wall: (performance.now() - start) / 1000,
    cpu: (userCPUTime + systemCPUTime) / 1e6,
    megabytes: maxRSS / 1024,
  };
}

/** A C command whose functions are repeated to 12 MB. All are in its table, so that none can be pruned. */
async function largeComponent() {
  const original = await compileC([guestSource('sort-and-print.c')]);
  const core = await cached('large.core.wasm', [original], largeSize, (output) => {
    const module = { ...decodeModule(readFileSync(original)), customs: [] };
    const bodies = module.functions.filter(({ body }) => body);
    const items = [];
    for (let size = 0; size < largeSize; ) {
      const { typeIndex, body } = bodies[items.length % bodies.length];
      items.push([instruction('ref.func', { index: module.functions.push({ typeIndex, body }) - 1 })]);
      size += body.code.length;
    }
    const [{ element, min }] = module.tables;
    module.tables = [{ element, min: min + items.length }];
    module.elements.push({ type: element, items, mode: { index: 0, offset: [constant('i32', min)] } });
    writeFileSync(output, encodeModule(module));
  });
  return commandComponent(core);
}

/** A link in a chain: it passes records with strings on to the link before it, and carries a C program's worth of code. */
function link(index, ballast) {
  const func = '(param "items" (list (tuple string u32))) (result (result (list string) (error string)))';
  const options = '(memory (core memory $heap "memory")) (realloc (core func $heap "realloc"))';
  return parse(`(component
    (import "bench:chain/link${index}" (instance $before (export "pass" (func ${func}))))
    (core module $heap (memory (export "memory") 1) (func (export "realloc") (param i32 i32 i32 i32) (result i32) (i32.const 64)))
    (core instance $heap (instantiate $heap))
    (core func $pass (canon lower (func $before "pass") ${options}))
    (core module $m (import "" "pass" (func $pass (param i32 i32 i32))) (import "heap" "memory" (memory 1))
      ${Array.from({ length: ballast }, (_, i) => `(func $f${i} (param i32) (result i32) ${'(i32.store (local.get 0) (i32.add (i32.load offset=4 (local.get 0)) (i32.const 1)))'.repeat(20)} ${i > 0 ? `(call $f${i - 1} (local.get 0))` : '(local.get 0)'})`).join('\n')}
      (func (export "pass") (param i32 i32) (result i32) (call $pass (local.get 0) (local.get 1) (i32.const 8)) (call $f${ballast - 1} (i32.const 8))))
    (core instance $core (instantiate $m (with "heap" (instance $heap)) (with "" (instance (export "pass" (func $pass))))))
    (func $pass ${func} (canon lift (core func $core "pass") ${options}))
    (instance $exports (export "pass" (func $pass)))
    (export "bench:chain/link${index + 1}" (instance $exports)))`);
}

/** The least CPU time of several runs in this process, so that starting Node does not flatten the curve. */
async function measureChain(inputs, memory) {
  const times = [];
  for (let round = 0; round < 5; round++) {
    const start = process.cpuUsage();
    await fuse(inputs, { memory });
    const { user, system } = process.cpuUsage(start);
    times.push((user + system) / 1000);
  }
  return Math.min(...times);
}

const misses = [];
const large = process.argv[2] ?? (await largeComponent());
console.log(`A component of ${(statSync(large).size / 1e6).toFixed(1)} MB`);
for (const [label, script, args] of [
  ['ingot fuse', ingot, ['fuse', large, '-o', join(scratchFolder(), 'fused.wasm')]],
  ['jco transpile', jco, ['transpile', large, '--quiet', '-o', scratchFolder()]],
]) {
  const { wall, cpu, megabytes } = await measureCommand(script, args);
  console.log(`  ${label.padEnd(14)} ${cpu.toFixed(1)} s CPU, ${wall.toFixed(1)} s wall, ${megabytes.toFixed(0)} MiB`);
  if (script === ingot && (cpu > limits.seconds || megabytes > limits.megabytes)) misses.push('the large component');
}

const chain = [];
for (let i = 0; i < 100; i++) chain.push({ name: `link${i}`, bytes: await link(i, 100) });
console.log(`A chain of components of ${(chain[0].bytes.length / 1000).toFixed(0)} kB each`);
for (const memory of ['multi', 'single']) {
  const hundred = await measureChain(chain, memory);
  const ten = await measureChain(chain.slice(0, 10), memory);
  console.log(
    `  --memory ${memory.padEnd(6)} 10 take ${ten.toFixed(0)} ms CPU, 100 take ${hundred.toFixed(0)} ms: ${(hundred / ten).toFixed(1)} times`,
  );
  if (hundred / ten > limits.growth) misses.push(`the chain with --memory ${memory}`);
}

for (const miss of misses) console.error(`over the limit: ${miss}`);
process.exitCode = misses.length > 0 ? 1 : 0;
