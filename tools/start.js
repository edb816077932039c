// Builds the example into signed firmware, verifies it, reports on it, and boots it if QEMU is here.
import './build.js';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { root, run, runPackaged, succeeds } from './run.js';

const ingot = (...args) => {
  console.log(`\n$ ingot ${args.join(' ')}`);
  run(process.execPath, ['packages/cli/bin/ingot.js', ...args]);
};

mkdirSync(`${root}out`, { recursive: true });
const flags = ['--runtime', 'stub', '--use', 'abort=', '--exportStart', '_start', '-O2'];
runPackaged('assemblyscript/bin/asc.js', ['examples/hello/hello.ts', '--outFile', 'out/hello.core.wasm', ...flags]);
const { componentNew } = await import('@bytecodealliance/jco-transpile/wasm-tools');
const adapter = readFileSync(`${root}node_modules/@bytecodealliance/jco/lib/wasi_snapshot_preview1.command.wasm`);
const core = readFileSync(`${root}out/hello.core.wasm`);
writeFileSync(`${root}out/hello.wasm`, await componentNew(core, [['wasi_snapshot_preview1', adapter]]));
console.log('Compiled examples/hello to the component out/hello.wasm.');

if (!existsSync(`${root}out/example.key`)) ingot('keygen', '-o', 'out/example.key');
ingot('build', 'out/hello.wasm', '--key', 'out/example.key', '--keep', 'out/stages', '-o', 'out/hello.elf');
ingot('verify', 'out/hello.elf', '--key', 'out/example.key.pub');
ingot('report', 'out/hello.elf', '--key', 'out/example.key.pub', '-o', 'out/hello.html');
if (succeeds('qemu-system-arm', ['--version'])) {
  ingot('run', 'out/hello.elf');
} else {
  console.log(
    '\nTo boot it, install QEMU (`apt install qemu-system-arm`, or `brew install qemu`) and run `npm start` again.',
  );
}
console.log('\nOpen out/hello.html to see what was built. docs/tutorial.md goes on from C and Rust source.');
