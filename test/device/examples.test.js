import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fuse } from '@ingot/fuse';
import { expect, test } from 'vitest';
import { root } from '../../tools/run.js';
import { sensorPipeline } from '../support/composed.js';
import { linkWith, userEnvironment } from '../support/device.js';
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

test("the three components of examples/sensor-pipeline run in netduinoplus2's 128 KiB as they do in 16 MiB", async () => {
  const inputs = (await sensorPipeline()).map((name) => ({ name, bytes: readFileSync(name) }));
  const { bytes } = await fuse(inputs, { memory: 'multi' });
  const object = await compile(bytes, { guestStack: 4096 });
  const [small, large] = await Promise.all(
    ['netduinoplus2', 'mps2-an386'].map((board) => boot(linkWith(object, { board }).bytes, { machine: board })),
  );
  console.log(small, linkWith(object, { board: 'netduinoplus2' }).report);
  expect(small).toMatchObject({ stdout: expect.stringContaining('median'), status: 0 });
  expect(small).toEqual(large);
}, 600_000);
