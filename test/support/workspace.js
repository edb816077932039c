import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { vi } from 'vitest';
import { main } from '../../packages/cli/dist/main.js';
import { ingot, scratchFolder } from './process.js';

export const adder = `(module (memory 1)
  ;; Größe: two words
  (func (export "add") (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1))))
`;

/** The command in this process, which spares a test the loading of every stage. */
async function runHere(args, cwd) {
  const written = { stdout: '', stderr: '' };
  const spies = [
    ...Object.keys(written).map((name) =>
      vi.spyOn(process[name], 'write').mockImplementation((text) => {
        written[name] += text;
        return true;
      }),
    ),
    vi.spyOn(console, 'log').mockImplementation((text) => process.stdout.write(`${text}\n`)),
  ];
  const home = process.cwd();
  process.chdir(cwd);
  try {
    return { status: await main(args), ...written };
  } finally {
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}

/** A folder of `files`, with ways to run the command in it. A command line is its words, or a string of simple ones. */
export function workspace(files = {}) {
  const cwd = scratchFolder();
  const wordsOf = (line) => (Array.isArray(line) ? line : line.split(' '));
  const write = (name, contents) => {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), contents);
  };
  for (const [name, contents] of Object.entries(files)) write(name, contents);
  const read = (name) => readFileSync(join(cwd, name));
  return {
    cwd,
    write,
    read,
    snapshot: () => Object.fromEntries(readdirSync(cwd).map((name) => [name, read(name).toString('base64')])),
    run: (line) => runHere(wordsOf(line), cwd),
    spawn: (line, options) => ingot(wordsOf(line), { cwd, ...options }),
  };
}
