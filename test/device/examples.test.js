import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fuse } from '@ingot/fuse';
import { expect, test } from 'vitest';
import { root } from '../../tools/run.js';
import { sensorPipeline } from '../support/composed.js';
import { frugalComponent, linkWith, userEnvironment } from '../support/device.js';
import { compile } from '../support/firmware.js';
import { mustRun, scratchFolder } from '../support/process.js';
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

test("the three components of examples/sensor-pipeline, built frugally, run in netduinoplus2's 128 KiB", async () => {
  const fused = async (paths) =>
    (
      await fuse(
        paths.map((name) => ({ name, bytes: readFileSync(name) })),
        { memory: 'multi', bytePages: true },
      )
    ).bytes;
  const stock = await sensorPipeline();
  const { stdout } = await boot(linkWith(await compile(await fused(stock))).bytes);
  const frugal = [await frugalComponent('driver', 'sensor.c'), stock[1], await frugalComponent('app', 'app.c')];
  const board = 'netduinoplus2';
  const { bytes } = linkWith(await compile(await fused(frugal), { guestStack: 4096 }), { board });
  expect(stdout).toContain('median');
  expect(await boot(bytes, { machine: board })).toEqual({ stdout, stderr: '', status: 0 });
}, 600_000);
