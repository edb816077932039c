// What component boundaries cost: one program as three components, and as one module.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fuse } from '@ingot/fuse';
import { cached, compileC } from '../test/support/guests.js';
import { mustRun, scratchFolder } from '../test/support/process.js';
import { root } from '../tools/run.js';
import { pythonBin } from '../tools/setup.js';
import { ingotImage, runImage } from './routes.js';

const inFolder = (name) => join(root, 'bench/split', name);
const wasmTools = join(pythonBin, 'wasm-tools');
const worlds = ['sensing', 'filtering', 'controlling'];
const flags = ['-O2', '-nostartfiles', '-Wl,--no-entry,--strip-debug'];
const wasmOf = (names, more = []) =>
  compileC([...names.map((name) => inFolder(`${name}.c`)), inFolder('split.h')], [...flags, ...more]);

async function componentOf(world) {
  const [core, wit] = [await wasmOf([world], ['-DCOMPONENT']), inFolder('split.wit')];
  const path = await cached(`${world}.wasm`, [core, wit], world, async (output) => {
    const embedded = join(scratchFolder(), 'embedded.wasm');
    await mustRun(wasmTools, ['component', 'embed', wit, core, '--world', world, '-o', embedded]);
    await mustRun(wasmTools, ['component', 'new', embedded, '-o', output]);
  });
  return { name: world, bytes: readFileSync(path) };
}

const runModule = async (bytes) => runImage((await ingotImage(bytes, 'speed', 'check')).image);

export async function measureSplit() {
  const { bytes } = await fuse(await Promise.all(worlds.map(componentOf)), { memory: 'multi' });
  const [split, whole] = [await runModule(bytes), await runModule(readFileSync(await wasmOf(worlds)))];
  if (split.answer !== whole.answer)
    throw new Error(`three components give ${split.answer}, one module ${whole.answer}`);
  return { components: split.instructions, module: whole.instructions };
}
