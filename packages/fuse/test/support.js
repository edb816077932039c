import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { fuse } from '@ingot/fuse';
import { expect } from 'vitest';
import { runOnWasmtime } from '../../../test/conformance/engines/wasmtime.js';

/** Fuses WAT texts, which messages call a.wasm, b.wasm and so on. */
export async function fuseText(texts, options) {
  const inputs = [];
  for (const text of [texts].flat())
    inputs.push({ name: `${String.fromCharCode(97 + inputs.length)}.wasm`, bytes: await parse(text) });
  return fuse(inputs, options);
}

export const refusalOf = (texts, options) =>
  fuseText(texts, options).then(
    () => expect.unreachable('it was accepted'),
    (error) => error,
  );

/** The exports of the fused module on Node's own engine, which has only one memory. */
export async function loadInNode(texts, imports = {}, options = {}) {
  const { bytes } = await fuseText(texts, { memory: 'single', ...options });
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports;
}

export const trap = 'trap';

/** An outcome as a signed word, as undefined, or as `trap`. */
export function simplified(outcome) {
  if (outcome.crash) throw new Error(outcome.crash);
  return outcome.trap ? trap : outcome.values.map((value) => value | 0)[0];
}

/**
 * Runs each `{ text, calls }` on wasmtime: unfused, and fused in both memory modes. A call is `[name, ...args]`.
 * Checks that all three agree, and gives the outcomes. `reference` may give another text for the unfused run.
 */
export async function runAllWays(cases) {
  const jobs = [];
  for (const { text, reference = text, calls } of cases) {
    const actions = calls.map(([name, ...args]) => ({ name, args }));
    jobs.push({ wasm: await parse(reference), actions });
    for (const memory of ['multi', 'single']) jobs.push({ wasm: (await fuseText(text, { memory })).bytes, actions });
  }
  const results = (await runOnWasmtime(jobs)).map(({ outcomes }) => outcomes.map(simplified));
  return cases.map(({ text }, i) => {
    const [unfused, multi, single] = results.slice(3 * i, 3 * i + 3);
    expect({ multi, single }, text).toEqual({ multi: unfused, single: unfused });
    return unfused;
  });
}

/** The outcomes of each list of calls, each on an instance of its own. */
export const outcomesOf = (text, ...runs) => runAllWays(runs.map((calls) => ({ text, calls })));

/** Exports functions of the core instance `$core` that take and give words, as `name/arity` or `name/arity/void`. */
export function liftWords(...functions) {
  const lift = ([name, arity = 0, noResult]) => `(func (export "${name}")
    ${Array.from({ length: arity }, (_, i) => `(param "p${i}" s32)`).join(' ')} ${noResult ? '' : '(result s32)'}
    (canon lift (core func $core "${name}")))`;
  return functions.map((each) => lift(each.split('/'))).join('\n');
}
