// The valid inputs that fuzzing starts from. They are the same on every run, so a find's number is enough to repeat it.
import { createECDH, createPrivateKey, createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { componentEmbed, componentNew, parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { builtInBoardFile, builtInBoardNames } from '@ingot/link';
import { build, fuse, transcode } from 'ingot-toolchain';
import { seal } from 'ingot-toolchain/attestation';
import { exportBill } from '../../packages/cli/dist/api/exports.js';
import { echoText, wit } from '../../packages/fuse/test/echo.js';
import { generateModule, render } from '../fuzz/generate.js';
import { cached, compileC, guestSource } from '../support/guests.js';
import { mustRun } from '../support/process.js';

const pathOf = (name) => fileURLToPath(new URL(`seeds/${name}`, import.meta.url));
const textOf = (name) => readFileSync(pathOf(name), 'utf8');
const file = (bytes) => ({ name: 'seed', bytes });

function pairOf(key) {
  const pem = (half, type) => half.export({ type, format: 'pem' });
  return { key: pem(key, 'pkcs8'), pub: pem(createPublicKey(key), 'spki') };
}

function fixedKeys() {
  const secret = Buffer.alloc(32, 7);
  const ed25519 = Buffer.concat([Buffer.from('302e020100300506032b657004220420', 'hex'), secret]);
  const curve = createECDH('prime256v1');
  curve.setPrivateKey(secret);
  const point = curve.getPublicKey();
  const [d, x, y] = [secret, point.subarray(1, 33), point.subarray(33)].map((part) => part.toString('base64url'));
  return [
    pairOf(createPrivateKey({ key: ed25519, format: 'der', type: 'pkcs8' })),
    pairOf(createPrivateKey({ key: { kty: 'EC', crv: 'P-256', d, x, y }, format: 'jwk' })),
  ];
}

const componentOf = async (witSource) => componentNew(await componentEmbed({ witSource, dummy: true }), []);

async function withDwarf(version) {
  const flags = [
    '-O1',
    `-gdwarf-${version}`,
    `-ffile-prefix-map=${pathOf('')}=`,
    '-fdebug-compilation-dir=.',
    '-nostdlib',
  ];
  return readFileSync(await compileC([pathOf('lines.c')], flags));
}

/** An archive with a symbol table and a table of long names, around one object from gcc. */
async function driverArchive() {
  const source = pathOf('lines.c');
  const object = await cached('a-driver-with-a-long-name.o', [source], 'gcc', (output) =>
    mustRun('arm-none-eabi-gcc', ['-O1', '-mcpu=cortex-m4', '-mfloat-abi=hard', '-c', source, '-o', output]),
  );
  const archive = await cached('driver.a', [object], 'ar', (output) =>
    mustRun('arm-none-eabi-ar', ['rcsD', output, object]),
  );
  return [readFileSync(object), readFileSync(archive)];
}

export async function makeSeeds() {
  const keys = fixedKeys();
  const signed = { key: Buffer.from(keys[0].key), cache: false };
  const wat = ['small', 'everything', 'proposals', 'resources'].map((name) => textOf(`${name}.wat`));
  const [small, everything, proposals, resources] = await Promise.all(wat.map((text) => parse(text)));
  const values = await componentOf(textOf('values.wit'));
  const mirror = await componentOf(readFileSync(guestSource('bindings/mirror.wit'), 'utf8'));
  const echo = await parse(echoText(wit.tuple(wit.string, wit.list(wit.u16)), ['é', [1n]], ['utf8', 'latin1+utf16']));
  const dwarf = [await withDwarf(4), await withDwarf(5)];

  const fused = async (bytes) => (await fuse([file(bytes)], signed)).bytes;
  const compiled = async (bytes) => (await transcode(file(await fused(bytes)), signed)).bytes;
  const built = await build([file(small)], { ...signed, format: 'bin', headerBytes: 512 });
  const [driver, archive] = await driverArchive();
  return {
    keys,
    wat,
    wit: textOf('values.wit'),
    small,
    modules: [small, small, everything, everything, proposals, await parse(render(generateModule(1)))],
    components: [resources, resources, values, echo, mirror],
    dwarf,
    described: await fused(values),
    lined: await fused(dwarf[0]),
    named: everything,
    objects: await Promise.all([small, everything, dwarf[0], values, resources].map(compiled)),
    valuesObject: await compiled(values),
    source: (await transcode(file(await fused(values)), { ...signed, target: 'c' })).bytes,
    driver,
    archive,
    image: (await build([file(dwarf[0])], signed)).link.bytes,
    boards: builtInBoardNames().map((name) => Buffer.from(builtInBoardFile(name)).toString()),
    outputs: Object.values(built).map(({ bytes }) => bytes),
    linked: built.link,
    sealed: await seal(built.link, { ...signed, imageVersion: '1.2.3', securityCounter: 4 }),
    bill: await exportBill(built.link, [], signed),
  };
}
