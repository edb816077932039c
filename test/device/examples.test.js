import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../tools/run.js';
import { pythonBin } from '../../tools/setup.js';
import { runOnWasmtime } from '../conformance/engines/wasmtime.js';
import { sensorPipeline } from '../support/composed.js';
import { folderOf, userEnvironment } from '../support/device.js';
import { ingot, mustRun, scratchFolder } from '../support/process.js';
import { boot } from '../support/qemu.js';

const fromLibrary = `host: trap: integer divide by zero
host: trap: the instance needs to be initialized
guest: added
host: the mean is 12
`;

test.each([
  ['c-driver', 'ok(55)\n'],
  ['rust-driver', 'ok(55)\n'],
  ['library', fromLibrary],
])(
  'examples/%s builds by its own script, and boots',
  async (name, stdout) => {
    const folder = scratchFolder();
    await mustRun('bash', [join(root, 'examples', name, 'build.sh'), folder], {
      env: userEnvironment(),
      timeout: 590_000,
    });
    expect(await boot(join(folder, 'fw.elf'))).toEqual({ stdout, stderr: '', status: 0 });
  },
  600_000,
);

/** What the example as it stands prints on wasmtime, composed by wasm-tools. */
async function onWasmtime(paths) {
  const [sensor, filter, app] = paths.map((path) => readFileSync(path));
  const cwd = folderOf({ 'sensor.wasm': sensor, 'filter.wasm': filter, 'app.wasm': app });
  const plug = (socket, part, output) =>
    mustRun(`${pythonBin}/wasm-tools`, ['compose', socket, '-d', part, '-o', output], { cwd });
  await plug('app.wasm', 'filter.wasm', 'two.wasm');
  await plug('two.wasm', 'sensor.wasm', 'three.wasm');
  const wasm = readFileSync(join(cwd, 'three.wasm'));
  return (await runOnWasmtime([{ wasm, actions: [{ name: 'wasi:cli/run@0.2.0#run' }] }]))[0].stdout;
}

test("the three components of examples/sensor-pipeline, built small, run in netduinoplus2's 128 KiB", async () => {
  const stdout = await onWasmtime(await sensorPipeline());
  expect(stdout).toContain('median');
  const [image, board] = [join(scratchFolder(), 'fw.elf'), 'netduinoplus2'];
  const flags = ['--board', board, '--guest-stack', '4K', '--byte-pages', '-o', image];
  expect(await ingot(['build', ...(await sensorPipeline('--small')), ...flags])).toMatchObject({ status: 0 });
  expect(await boot(image, { machine: board })).toEqual({ stdout, stderr: '', status: 0 });
}, 600_000);
