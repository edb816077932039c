// Builds guests from source with their real toolchains, and keeps them in .cache by a hash of how they were made.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { root } from '../../tools/run.js';
import { jco, mustRun } from './process.js';

const cache = join(root, '.cache/guests');
const wasiLibc = '/usr/lib/wasm32-wasi';

export const guestSource = (name) => join(root, 'test/guests', name);

function contentsOf(path) {
  if (!statSync(path).isDirectory()) return [readFileSync(path)];
  return readdirSync(path)
    .sort()
    .filter((name) => name !== 'target')
    .flatMap((name) => contentsOf(join(path, name)));
}

/** Gives the path of what `make` writes, running it only if the sources or the recipe are new. */
export async function cached(name, sources, recipe, make) {
  const hash = createHash('sha256').update(JSON.stringify(recipe));
  for (const contents of sources.flatMap(contentsOf)) hash.update(contents);
  const path = join(cache, `${hash.digest('hex').slice(0, 16)}-${name}`);
  if (existsSync(path)) return path;
  mkdirSync(cache, { recursive: true });
  const draft = `${path}.${process.pid}.${Math.random().toString(36).slice(2)}`;
  await make(draft);
  renameSync(draft, path);
  return path;
}

// clang runs any wasm-opt that it finds on the path, and npm puts one there.
const pathWithoutNpm = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);

export function compileC(sources, given = ['-O2']) {
  const flags = ['--target=wasm32-wasi', ...given];
  const inputs = sources.filter((path) => path.endsWith('.c') || path.endsWith('.o'));
  return cached(`${basename(sources[0], '.c')}.core.wasm`, sources, flags, (output) =>
    mustRun('clang-19', [...flags, ...inputs, '-o', output], { env: { ...process.env, PATH: pathWithoutNpm } }),
  );
}

/** Debian's rustc has no prebuilt standard library for wasm, so the first build of each target compiles one. */
export function compileRust(
  folder,
  { target = 'wasm32-wasip1', std = 'std,panic_abort', artifact = `${basename(folder)}.wasm`, linkArgs } = {},
) {
  const rustFlags = linkArgs ?? [
    '-Clinker=wasm-ld-19',
    '-Clink-self-contained=no',
    `-L${wasiLibc}`,
    `-Clink-arg=${wasiLibc}/crt1-command.o`,
  ];
  const targetDir = join(root, '.cache/cargo');
  const env = {
    ...process.env,
    RUSTC: '/usr/bin/rustc',
    RUSTC_BOOTSTRAP: '1',
    RUSTFLAGS: rustFlags.join(' '),
    CARGO_TARGET_DIR: targetDir,
  };
  return cached(artifact, [folder], [target, std, rustFlags], async (output) => {
    await mustRun('/usr/bin/cargo', ['build', '--release', `-Zbuild-std=${std}`, '--target', target], {
      cwd: folder,
      env,
      timeout: 590_000,
    });
    await mustRun('cp', [join(targetDir, target, 'release', artifact), output]);
  });
}

/** Wraps a preview 1 module as a WASI 0.2 command. */
export function commandComponent(core) {
  return cached('command.wasm', [core], 'wasi-command', (output) =>
    mustRun(jco, ['new', '--wasi-command', core, '-o', output]),
  );
}

export const cCommand = async (name) => commandComponent(await compileC([guestSource(`${name}.c`)]));
export const rustCommand = async () => commandComponent(await compileRust(guestSource('rust-command')));
