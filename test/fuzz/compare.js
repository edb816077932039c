// Runs modules on V8 and as firmware, and compares their results, traps, globals and memory.
import { CoreLinker } from '@ingot/fuse';
import { optimize } from '@ingot/optimize';
import { decodeModule, encodeModule, floatFromBits, floatToBits, typeOfFunction } from '@ingot/wasm';
import { classifyNan, runActions } from '../support/actions.js';
import { compile, wat } from '../support/firmware.js';
import { randomInteger, randomSource } from './generate.js';

/** V8's messages for each of ours. It does not tell apart all the traps that we do. */
const trapsInV8 = {
  'out of bounds memory access': /memory access out of bounds/,
  'integer divide by zero': /(divide|remainder) by zero/,
  'integer overflow': /unrepresentable/,
  'invalid conversion to integer': /float unrepresentable/,
  'undefined element': /table index is out of bounds/,
  'uninitialized element': /null function/,
  'indirect call type mismatch': /signature mismatch/,
};

export const configurations = [
  { board: 'mps2-an386', goal: 'speed' },
  { board: 'mps2-an386', goal: 'size' },
  { board: 'mps2-an385', goal: 'speed' },
  { board: 'mps2-an500', goal: 'speed' },
  { board: 'mps2-an386', goal: 'speed', floatAbi: 'softfp' },
  { board: 'mps2-an505', goal: 'size' },
  { board: 'mps2-an500', goal: 'size', floatAbi: 'softfp' },
];

const toJs = (type, bits) => (type === 'i32' ? Number(bits) : type === 'i64' ? bits : floatFromBits(type, bits));
const toBits = (type, value) =>
  type[0] === 'f' ? floatToBits(type, value) : BigInt.asUintN(type === 'i32' ? 32 : 64, BigInt(value));

function randomArgument(random, type) {
  if (type === 'i32' && random.chance(25)) return BigInt(65536 - random.below(120));
  return type[0] === 'i' ? randomInteger(random, type) : floatToBits(type, Number(randomInteger(random, 'i32')) / 8);
}

/** The calls to make, each with what V8 made of it. A trap may leave stores undone on the device, so a reset follows it. */
function expectations(bytes, module, seed) {
  const random = randomSource(seed);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
  const calls = [];
  const call = ({ name, index }) => {
    const { params, results } = typeOfFunction(module, index);
    const args = params.map((type) => randomArgument(random, type));
    try {
      const returned = [exports[name](...args.map((bits, i) => toJs(params[i], bits))) ?? []].flat();
      return calls.push({ name, args, results, values: returned.map((value, i) => toBits(results[i], value)) }) > 0;
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      return calls.push({ name, args, trap: error.message }) < 0;
    }
  };
  const [reset, digest, ...functions] = module.exports;
  call(reset);
  for (let round = 0; round < 4; round++) for (const each of functions) call(call(each) ? digest : reset);
  return calls;
}

function agrees(expected, { values, trap }) {
  if (expected.trap) return trapsInV8[trap]?.test(expected.trap) ?? false;
  const same = (bits, i) =>
    bits === values[i] ||
    (expected.results[i][0] === 'f' && [bits, values[i]].every((each) => classifyNan(expected.results[i], each).isNan));
  return values?.length === expected.values.length && expected.values.every(same);
}

/** Puts all the `{ text, seed }` modules in one image. Gives, for each, how it differs from V8, or undefined. */
export async function compareModules(cases, { optimized, ...configuration }) {
  const linker = new CoreLinker();
  const plans = [];
  for (const [i, { text, seed }] of cases.entries()) {
    const bytes = await wat(text);
    const module = decodeModule(bytes);
    for (const [name, item] of linker.instantiate(module, `m${i}`, () => undefined))
      linker.export(`m${i}.${name}`, item);
    plans.push(expectations(bytes, module, seed).map((call) => ({ ...call, name: `m${i}.${call.name}` })));
  }
  const fused = encodeModule(linker.finish());
  const object = await compile(optimized ? (await optimize(fused, configuration)).bytes : fused, configuration);
  const outcomes = (await runActions(object, plans.flat(), configuration.board)).values();
  const show = (value) => JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? `${each}` : each));
  return plans.map((calls) => {
    const wrong = calls
      .map((expected) => ({ expected, got: outcomes.next().value }))
      .find(({ expected, got }) => !agrees(expected, got));
    return wrong && show(wrong);
  });
}
