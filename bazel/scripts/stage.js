// stage.js REPORT ARGUMENT...: runs a stage unsigned, and keeps its report. `--flags-from=FILE` stands for FILE's lines.
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { ingot } from './ingot.js';

const [report, ...given] = process.argv.slice(2);
const args = given.flatMap((arg) => {
  const file = /^--flags-from=(.*)/.exec(arg)?.[1];
  return file ? readFileSync(file, 'utf8').split('\n') : arg;
});

// With no HOME, Node would find the user's in the password file, and a stage would share a cache with other builds.
const home = mkdtempSync(resolve('ingot-home-'));
const { status } = ingot([...args, '--unsigned', '--json', '--no-config'], {
  env: { HOME: home, PATH: process.env.PATH, TMPDIR: home },
  stdio: ['ignore', openSync(report, 'w'), 'inherit'],
});
rmSync(home, { recursive: true });
process.exitCode = status;
