// Builds the command: TypeScript to JavaScript, that to a bundle, and the runtime from AssemblyScript to a module.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { installPackages, root, runPackaged } from './run.js';

installPackages();
runPackaged('typescript/bin/tsc', ['--build']);
// Only now is the bundler sure to be installed.
await import('./bundle.js');

const sources = `${root}packages/runtime/assembly`;
const output = `${root}packages/runtime/dist/runtime.wasm`;
const newest = Math.max(
  ...readdirSync(sources, { recursive: true }).map((file) => statSync(`${sources}/${file}`).mtimeMs),
);
if (!existsSync(output) || statSync(output).mtimeMs < newest) {
  const flags = [
    '--runtime',
    'stub',
    '--noExportMemory',
    '--noAssert',
    '--use',
    'abort=',
    '-O3',
    '--debug',
    '--disableWarning',
    '201',
  ];
  runPackaged('assemblyscript/bin/asc.js', ['packages/runtime/assembly/index.ts', '--outFile', output, ...flags]);
}
