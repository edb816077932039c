// Run by .ci/steps/package. nixpkgs cannot be had offline, so the flake is given a stand-in for it.
import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { root } from '../../tools/run.js';
import { mustRun, scratchFolder } from '../support/process.js';

const [source, state] = [scratchFolder(), scratchFolder()];
for (const path of (await mustRun('git', ['ls-files'], { cwd: root })).trim().split('\n'))
  cpSync(join(root, path), join(source, path));
const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));

const settings = [
  ...['--extra-experimental-features', 'nix-command flakes', '--offline', '--option', 'flake-registry', ''],
  ...[
    '--store',
    `local?store=${state}/store&state=${state}/state&log=${state}/log`,
    '--option',
    'build-users-group',
    '',
  ],
];
const standIn = ['--override-input', 'nixpkgs', `path:${source}/test/package/nixpkgs`];
const nix = (...args) => mustRun('nix', [...settings, ...args], { cwd: source, env: { ...process.env, HOME: state } });
after(() => mustRun('chmod', ['-R', 'u+w', state]));

test('nix flake check accepts the flake', async () => {
  await assert.doesNotReject(nix('flake', 'check', '--no-build', ...standIn));
});

for (const [system, native, foreign] of [
  ['x86_64-linux', 'linux-x64', 'darwin'],
  ['aarch64-darwin', 'darwin-arm64', 'linux'],
]) {
  test(`for ${system} it fetches what the lock file names, by the lock file's hashes`, async () => {
    const derivations = JSON.parse(
      await nix('show-derivation', '--recursive', `.#packages.${system}.default`, ...standIn),
    );
    const fetched = new Map(
      Object.values(derivations).flatMap(({ env }) => (env.package ? [[env.package, env.outputHash]] : [])),
    );
    const portable = Object.entries(packages).filter(
      ([, { integrity, dev, os, cpu }]) => integrity && !dev && !os && !cpu,
    );
    assert.ok(portable.length > 50);
    for (const [path, { name = path.split('node_modules/').at(-1), version, integrity }] of portable)
      assert.equal(fetched.get(`${name}@${version}`), integrity, path);
    const names = [...fetched.keys()].join('\n');
    assert.match(names, new RegExp(`^@typescript/.*${native}`, 'm'));
    assert.doesNotMatch(names, new RegExp(`${foreign}|win32|musl|vitest`));
  });
}
