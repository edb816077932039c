// Joins the command's own modules into a few files, since Node takes about a millisecond to find and load each one.
// What is imported on first use still is. Worker threads and the API are left as they are, and so are other people's
// packages but for zod, which every command loads and which is a hundred modules, mostly of languages.
import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { root } from './run.js';

const outdir = join(root, 'packages/cli/dist/bundle');

/** An expression for the URL of a module, wherever its package has been installed. */
function urlOf(path) {
  const [name, , ...file] = relative(join(root, 'packages'), path).split(sep);
  const folder = name === 'cli' ? "new URL('..', import.meta.url)" : `import.meta.resolve('@ingot/${name}')`;
  return `new URL('./${file.join('/')}', ${folder}).href`;
}

function adapted(path, text) {
  const zod = realpathSync(join(root, 'node_modules/zod'));
  if (path === join(zod, 'v4/core/core.js')) return `/*! zod\n${readFileSync(join(zod, 'LICENSE'))}*/\n${text}`;
  if (path.startsWith(zod)) return text;
  // A module finds its assets from where it was compiled to. Only a namespace lets unused parts of zod be dropped.
  return text.replaceAll('import.meta.url', urlOf(path)).replace("import { z } from 'zod'", "import * as z from 'zod'");
}

const ownModules = {
  name: 'own modules',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === 'entry-point' || path.startsWith('@ingot/') || path === 'zod' ? undefined : { external: true },
    );
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => ({ contents: adapted(path, readFileSync(path, 'utf8')) }));
  },
};

const { outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['packages/cli/dist/main.js'],
  outdir,
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  plugins: [ownModules],
  write: false,
});

// Files that have not changed are left alone, so that a command that is running meanwhile is not disturbed.
mkdirSync(outdir, { recursive: true });
for (const { path, contents } of outputFiles)
  if (!existsSync(path) || !readFileSync(path).equals(contents)) writeFileSync(path, contents);
const current = new Set(outputFiles.map(({ path }) => basename(path)));
for (const file of readdirSync(outdir)) if (!current.has(file)) rmSync(join(outdir, file));
