// Run by .ci/steps/bazel. The tests run in order, and each leaves the builds as the next expects them.
import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { after, before, test } from 'node:test';
import { root } from '../../tools/run.js';
import { execute, ingot, mustRun, scratchFolder } from '../support/process.js';
import { bazelIn, edit, startCache } from './support.js';

const example = join(root, 'examples/bazel');
const otherRoot = join(scratchFolder(), 'another/checkout');
const otherExample = join(otherRoot, 'examples/bazel');
const [first, second] = [bazelIn(example), bazelIn(otherExample)];
const tracked = (await mustRun('git', ['ls-files'], { cwd: root })).trim().split('\n');
const isSigning = ({ mnemonic }) => mnemonic === 'IngotSign';
const outputsOf = (actions) => actions.map(({ listedOutputs }) => basename(listedOutputs[0]).split('.')[0]).sort();
const succeeded = ({ status, stdout, stderr }) => assert.equal(status, 0, stdout + stderr);
let cache;
let firstRun;

before(async () => {
  for (const path of tracked) cpSync(join(root, path), join(otherRoot, path));
  for (const name of readdirSync(join(root, 'packages')))
    cpSync(join(root, 'packages', name, 'dist'), join(otherRoot, 'packages', name, 'dist'), { recursive: true });
  await mustRun('cp', ['-a', join(root, 'node_modules'), otherRoot]);
  // There the rules go by another name, as they do under bzlmod.
  for (const path of ['WORKSPACE', 'BUILD.bazel', 'stages/BUILD.bazel'])
    edit(join(otherExample, path), 'rules_ingot', 'renamed');
  cache = await startCache();
});

after(async () => {
  cache?.stop();
  await Promise.all([first.stop(), second.stop()]);
});

test('buildifier finds nothing', async () => {
  const starlark = tracked.filter((path) => /(\.bzl|\.bazel|WORKSPACE)$/.test(path));
  succeeded(
    await execute(join(root, 'node_modules/.bin/buildifier'), ['-mode=check', '-lint=warn', ...starlark], {
      cwd: root,
    }),
  );
});

test("the example's tests all run, and pass", async () => {
  firstRun = await first.build('test', '//...', cache.flag);
  succeeded(firstRun);
  assert.match(firstRun.stdout + firstRun.stderr, /Executed 8 out of 8 tests: 8 tests pass/);
});

test('the tests that should fail do, each for its reason', async () => {
  const names = ['one_signer_is_too_few', 'wrong_output', 'wrong_status'];
  const { status, stdout } = await first.build('test', ...names.map((name) => `//stages:${name}`));
  assert.equal(status, 3);
  for (const reason of [/3 fail locally/, /has 1 of the 2 signers/, /strictly equal/, /status 134, not 0/])
    assert.match(stdout, reason);
});

test('stages are sandboxed, with no key and no absolute path; signing is local, and no key reaches the cache', async () => {
  const [signing, stages] = [
    firstRun.actions.filter(isSigning),
    firstRun.actions.filter((action) => !isSigning(action)),
  ];
  assert.ok(signing.length >= 6 && stages.length >= 16);
  for (const { runner, commandArgs, environmentVariables, inputs, remotable } of stages) {
    assert.match(runner, /sandbox/);
    assert.deepEqual([remotable, environmentVariables], [true, []]);
    assert.doesNotMatch(commandArgs.join(' '), /[ =]\//);
    assert.deepEqual(
      inputs.filter(({ path }) => /(\.key|\/passphrase)$/.test(path)),
      [],
    );
  }
  for (const { runner, remotable, cacheable } of signing)
    assert.deepEqual([runner, remotable, cacheable], ['local', false, false]);
  const holds = async (text) => (await execute('grep', ['-rq', text, cache.store])).status === 0;
  assert.deepEqual(
    [await holds('"signatures":\\[\\]'), await holds('"sig":'), await holds('PRIVATE KEY')],
    [true, false, false],
  );
});

test("Bazel's images are the command's, byte for byte, and so is the signed chain", async () => {
  const bin = await first.output('');
  const out = scratchFolder();
  const builds = {
    'gauge.elf': ['gauge.wat', '--board=board.toml', '--invoke=level(3)', `--key=${bin}/example.key`],
    'stages/average.elf': ['supplier/average.wat', '--board=mps2-an385', '--invoke=average(1, 4)', '--unsigned'],
  };
  for (const [name, args] of Object.entries(builds)) {
    succeeded(
      await ingot(['build', ...args, '-o', join(out, name)], {
        cwd: example,
        env: { GITHUB_ACTIONS: '', GITLAB_CI: '' },
      }),
    );
    for (const file of [name, `${name}.intoto.jsonl`])
      assert.deepEqual(readFileSync(join(bin, file)), readFileSync(join(out, file)));
  }
});

test('output groups give the report of every stage, and the evidence', async () => {
  const { stderr } = await first.build('build', '//:gauge', '--output_groups=reports');
  const reports = stderr.match(/\S+\.report\.json/g).map((path) => basename(path));
  assert.deepEqual(
    reports.sort(),
    ['fused', 'object', 'optimized', 'unsigned'].map((stage) => `gauge_${stage}.report.json`),
  );
  assert.ok(JSON.parse(readFileSync(await first.output('gauge_unsigned.report.json'))).flashBytes > 0);
  const evidence = await first.build('build', '//stages:optimized', '--output_groups=evidence');
  const [folder] = evidence.stderr.match(/\S+\.evidence/);
  assert.ok(JSON.parse(readFileSync(await first.output(`stages/${basename(folder)}/index.json`))).obligations);
  await first.run('shutdown');
});

test('a second checkout in another folder gets every unsigned action from the cache', async () => {
  const result = await second.build('build', '//...', cache.flag);
  succeeded(result);
  assert.deepEqual(outputsOf(result.actions), outputsOf(firstRun.actions));
  for (const action of result.actions) assert.equal(action.remoteCacheHit, !isSigning(action), action.progressMessage);
});

test('changing only the board reruns only what depends on it', async () => {
  const rerunAfter = async (from, to) => {
    edit(join(otherExample, 'board.toml'), from, to);
    const result = await second.build('build', '//:gauge', '//stages:average');
    succeeded(result);
    return result.actions.map(({ mnemonic }) => mnemonic);
  };
  assert.deepEqual(await rerunAfter('128KiB', '192KiB'), ['IngotMachine', 'IngotLink', 'IngotSign']);
  assert.deepEqual(await rerunAfter('"single"', '"none"'), [
    'IngotMachine',
    'IngotTranscode',
    'IngotLink',
    'IngotSign',
  ]);
});

function addPackage(name, files) {
  mkdirSync(join(otherExample, name));
  for (const [file, text] of Object.entries(files)) writeFileSync(join(otherExample, name, file), text);
}

test('the example sets every attribute of every rule', async () => {
  addPackage('bare', {
    'bare.bzl': 'def _impl(ctx):\n  pass\nbare = rule(_impl)\nbare_test = rule(_impl, test = True)\n',
    BUILD: 'load(":bare.bzl", "bare", "bare_test")\nbare(name = "rule")\nbare_test(name = "test")\n',
  });
  const attributesByRule = async (...flags) => {
    const { stdout } = await second.run('query', '//:all + //stages:all + //bare:all', '--output=xml', ...flags);
    const found = {};
    for (const [, rule, body] of stdout.matchAll(/<rule class="(\w+)".*?>(.*?)<\/rule>/gs))
      found[rule] = [
        ...(found[rule] ?? []),
        ...[...body.matchAll(/^ {8}<(?!rule-)\S+ name="(\w+)"/gm)].map(([, name]) => name),
      ];
    return found;
  };
  const [all, set] = [await attributesByRule('--xml:default_values'), await attributesByRule()];
  const rules = [...readFileSync(join(root, 'rules/defs.bzl'), 'utf8').matchAll(/^(ingot_(?!firmware)\w+) =/gm)];
  assert.equal(rules.length, 8);
  for (const [, rule] of rules) {
    const own = all[rule].filter((name) => !all[rule.endsWith('_test') ? 'bare_test' : 'bare'].includes(name));
    assert.ok(own.includes('data'));
    assert.deepEqual(
      own.filter((name) => !set[rule].includes(name)),
      [],
      rule,
    );
  }
});

test('on Windows there is no toolchain', async () => {
  addPackage('windows', {
    BUILD: 'platform(name = "x64", constraint_values = ["@platforms//os:windows", "@platforms//cpu:x86_64"])',
  });
  const { stderr } = await second.build('build', '//:gauge_fused', '--nobuild', '--host_platform=//windows:x64');
  assert.match(stderr, /o matching toolchains found for types @renamed\/\/bazel:toolchain_type/);
});

test('an action cannot load a package that the toolchain does not declare, though it is installed', async () => {
  edit(join(otherRoot, 'package.json'), '"yargs":', '"yargs-parser":');
  const { status, stderr } = await second.build('build', '//:gauge_fused');
  assert.equal(status, 1);
  assert.match(stderr, /Cannot find package 'yargs'/);
});
