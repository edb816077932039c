import { layoutOf } from '@ingot/component';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeString } from '../../../test/conformance/component-abi.js';
import { echoCase, encodings, wit } from './echo.js';
import { runAllWays, trap } from './support.js';

const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.RUNS ?? 150);

const named = (names) => fc.constantFrom(...names.split(' ').map((name) => wit[name]));
const keys = named('bool s8 u8 s16 u16 s32 u32 s64 u64 char string');
const leaves = fc.oneof(
  { weight: 4, arbitrary: keys },
  { weight: 3, arbitrary: named('string') },
  { weight: 2, arbitrary: named('f32 f64') },
  fc.constantFrom(1, 3, 256, 257).map(wit.enum),
  fc.constantFrom(1, 8, 9, 16, 17, 32).map(wit.flags),
);

function typesOfDepth(depth) {
  if (depth === 0) return leaves;
  const inner = typesOfDepth(depth - 1);
  const optional = fc.option(inner, { nil: undefined });
  const several = (each) => fc.array(each, { minLength: 1, maxLength: 5 });
  return fc.oneof(
    leaves,
    inner.map(wit.list),
    inner.map(wit.option),
    fc.tuple(inner, fc.integer({ min: 1, max: 6 })).map((args) => wit.fixedList(...args)),
    fc.tuple(keys, inner).map((args) => wit.map(...args)),
    fc.tuple(optional, optional).map((args) => wit.result(...args)),
    several(inner).map((args) => wit.tuple(...args)),
    several(inner).map((args) => wit.record(...args)),
    several(optional).map((args) => wit.variant(...args)),
  );
}

const rarely = (faulty, usual) => fc.oneof({ weight: 1, arbitrary: faulty }, { weight: 40, arbitrary: usual });
const edgeScalars = [0, 0x41, 0x7f, 0x80, 0xff, 0x100, 0x7ff, 0x800, 0xd7ff, 0xe000, 0xffff, 0x10000, 0x10ffff];
const scalars = fc.oneof(fc.constantFrom(...edgeScalars), fc.nat(0xd7ff), fc.integer({ min: 0xe000, max: 0x10ffff }));

function strings(encoding) {
  const texts = fc.oneof(
    ...[fc.nat(0x7f), fc.nat(0xff), fc.oneof(fc.nat(0xff), scalars)].map((each) => fc.array(each, { maxLength: 6 })),
  );
  const wellFormed = fc
    .tuple(texts, fc.boolean())
    .map(([codes, tagged]) => encodeString(String.fromCodePoint(...codes), encoding, tagged || undefined));
  const damaged = fc
    .tuple(wellFormed, fc.nat(), fc.constantFrom(0x80, 0xc0, 0xd8, 0xdc, 0xed, 0xf4))
    .map(([{ bytes, length }, at, byte]) => ({
      bytes: bytes.map((each, i) => (i === at % bytes.length ? byte : each)),
      length,
    }));
  return rarely(damaged, wellFormed);
}

/** Narrow scalars have stray high bits, and now and then a value is one that must trap. */
function valuesOf(type, encoding) {
  const { structure, size } = layoutOf(type);
  const of = (inner) => (inner ? valuesOf(inner, encoding) : fc.constant(undefined));
  switch (structure.kind) {
    case 'string':
      return strings(encoding);
    case 'list':
      return rarely(fc.constant({ bytes: [], length: 2 ** 20 }), fc.array(of(structure.element), { maxLength: 3 }));
    case 'fixed-list':
      return fc.tuple(...Array(structure.length).fill(of(structure.element)));
    case 'record':
      return fc.tuple(...structure.fields.map((field) => of(field.type)));
    case 'variant': {
      const cases = structure.cases.map((payload, tag) => fc.record({ tag: fc.constant(tag), payload: of(payload) }));
      return rarely(fc.constant({ tag: cases.length }), fc.oneof(...cases));
    }
    default:
      if (structure.primitive === 'char') return rarely(fc.constantFrom(0xd800, 0xdfff, 0x110000), scalars).map(BigInt);
      return fc.bigInt(0n, 2n ** (size === 8 ? 64n : 32n) - 1n);
  }
}

const encoding = fc.constantFrom(...encodings);
const cases = fc
  .tuple(typesOfDepth(3), encoding, encoding)
  .chain(([type, ...pair]) => valuesOf(type, pair[0]).map((value) => echoCase(type, value, pair)));

test('a value of any type crosses a boundary and back just as it does on wasmtime, unfused', async () => {
  const samples = fc.sample(cases, { seed, numRuns });
  const outcomes = (await runAllWays(samples)).flat();
  const share = (some) => some.length / numRuns;
  // The comparison is worth something only if the cases are of many kinds.
  expect(share([...new Set(outcomes)])).toBeGreaterThan(0.7);
  expect(share(outcomes.filter((outcome) => outcome === trap))).toBeGreaterThan(0.01);
  expect(share(samples.filter(({ spilled }) => spilled))).toBeGreaterThan(0.04);
});
