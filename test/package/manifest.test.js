import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { version } from '../../packages/cli/dist/version.js';
import { root } from '../../tools/run.js';

const read = (path) => readFileSync(`${root}${path}`, 'utf8');
const manifest = JSON.parse(read('package.json'));
const workspaces = readdirSync(`${root}packages`);

test('the package, the command and the Bazel module are of one version', () => {
  expect([version, /^ {4}version = "(.*)"/m.exec(read('MODULE.bazel'))[1]]).toEqual([
    manifest.version,
    manifest.version,
  ]);
});

test('every workspace that the command needs is bundled', () => {
  expect(manifest.bundleDependencies).toEqual(
    workspaces.filter((name) => name !== 'cli').map((name) => `@ingot/${name}`),
  );
});

test('every package that the product imports is a dependency of the one that users install', () => {
  const sources = workspaces.flatMap((name) =>
    readdirSync(`${root}packages/${name}/src`, { recursive: true })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => read(`packages/${name}/src/${file}`)),
  );
  const imports = sources
    .join('\n')
    .matchAll(/\b(?:from |import\(|meta\.url\)\()'(?!node:)((?:@[\w-]+\/)?\w[\w.-]*)[/']/g);
  const names = new Set([...imports].map(([, name]) => name));
  expect(names).toContain('z3-solver');
  expect([...names].filter((name) => !(name in manifest.dependencies))).toEqual([]);
});
