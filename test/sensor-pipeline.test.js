import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fuse } from '@ingot/fuse';
import { decodeModule } from '@ingot/wasm';
import { beforeAll, describe, expect, test } from 'vitest';
import { pythonBin } from '../tools/setup.js';
import { runOnWasmtime } from './conformance/engines/wasmtime.js';
import { sensorPipeline } from './support/composed.js';
import { compile, linkObject } from './support/firmware.js';
import { cCommand } from './support/guests.js';
import { ingot, mustRun, scratchFolder } from './support/process.js';
import { boot } from './support/qemu.js';

const inputsOf = (paths) => paths.map((name) => ({ name, bytes: readFileSync(name) }));

/** Composes the example with wasm-tools, and runs it on wasmtime. */
async function runUnfused([sensor, filter, app]) {
  const folder = scratchFolder();
  const sensorArgument = { 'example:pipeline/sensor@0.1.0': 'sensor' };
  const config = {
    dependencies: { sensor, filter },
    instantiations: {
      filter: { arguments: sensorArgument },
      root: { arguments: { ...sensorArgument, 'example:pipeline/filter@0.1.0': 'filter' } },
    },
  };
  writeFileSync(join(folder, 'config.yml'), JSON.stringify(config));
  await mustRun(`${pythonBin}/wasm-tools`, ['compose', app, '-c', 'config.yml', '-o', 'all.wasm'], { cwd: folder });
  const job = { wasm: readFileSync(join(folder, 'all.wasm')), actions: [{ name: 'wasi:cli/run@0.2.0#run' }] };
  const [{ outcomes, stdout }] = await runOnWasmtime([job]);
  expect(outcomes).toEqual([{ values: ['ok'] }]);
  return stdout;
}

describe('the example of three components', () => {
  let parts;
  let expected;
  beforeAll(async () => {
    parts = await sensorPipeline();
    expected = await runUnfused(parts);
    expect(expected).toMatch(/^inlet: median of 3.*Kühlkammer.*no middle\n2 probes powered\n0 probes powered\n$/s);
  });

  test('prints as firmware what it prints on wasmtime, unfused', async () => {
    const image = join(scratchFolder(), 'fw.elf');
    expect(await ingot(['build', ...parts, '--handles', '4', '--byte-pages', '-o', image])).toMatchObject({
      status: 0,
    });
    expect(await boot(image)).toEqual({ status: 0, stdout: expected, stderr: '' });
  });

  test('prints the same with one memory, which Node can load', async () => {
    const { bytes } = await fuse(inputsOf(parts), { memory: 'single' });
    expect(WebAssembly.validate(bytes)).toBe(true);
    expect(await boot(linkObject(await compile(bytes)).bytes)).toEqual({ status: 0, stdout: expected, stderr: '' });
  });

  test('keeps the names of functions, after their components', async () => {
    const names = decodeModule((await fuse(inputsOf(parts))).bytes).functions.map(({ name }) => name);
    expect(names).toEqual(
      expect.arrayContaining(['sensor/exports_example_pipeline_sensor_method_probe_sample', 'run/printf']),
    );
  });
});

test("a WASI command with one memory fuses to a module that Node's own engine loads", async () => {
  const { bytes, report } = await fuse(inputsOf([await cCommand('sort-and-print')]));
  expect(report.memories).toBe(1);
  const module = new WebAssembly.Module(bytes);
  expect(WebAssembly.Module.imports(module).map(({ name }) => name)).toContain('get-stdout');
  expect(WebAssembly.Module.exports(module).map(({ name }) => name)).toContainEqual(
    expect.stringMatching(/^wasi:cli\/run@.*#run$/),
  );
});
