// node test/hostile/run.js [--count N] [--seed N] [--first N] [--only TARGET] [--keep FOLDER] [--json]
// Mutated inputs must each give success or a coded refusal. `--first N --count 1` repeats the find numbered N.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { tuneEngine } from '../../packages/cli/bin/tune-engine.js';
import { campaign } from './campaign.js';
import { makeSeeds } from './seeds.js';

const text = (fallback) => ({ type: 'string', ...(fallback && { default: fallback }) });
const { values: flags } = parseArgs({
  options: {
    count: text('200000'),
    seed: text('1'),
    first: text('0'),
    only: text(),
    keep: text(),
    json: { type: 'boolean' },
  },
});

// A build in CI records where it ran, and the seeds must not differ for that.
for (const name of ['GITHUB_ACTIONS', 'GITLAB_CI']) delete process.env[name];

tuneEngine();
const { counts, finds } = await campaign({
  targetsUrl: new URL('targets.js', import.meta.url),
  seeds: await makeSeeds(),
  count: Number(flags.count),
  seed: Number(flags.seed),
  first: Number(flags.first),
  only: flags.only,
});

if (flags.keep) {
  mkdirSync(flags.keep, { recursive: true });
  for (const { index, input } of finds) writeFileSync(join(flags.keep, `${index}`), input);
}

/** Finds that were thrown from one place are one kind. */
const kinds = new Map();
for (const { index, name, fault } of finds) {
  const key = /\n +at .*\/packages\/.*/.exec(fault)?.[0] ?? `${name} ${fault.slice(0, 60)}`;
  if (!kinds.has(key))
    kinds.set(key, { name, fault: fault.split('\n').slice(0, 6).join('\n').slice(0, 1200), inputs: [] });
  kinds.get(key).inputs.push(index);
}

const total = Object.values(counts).reduce((sum, { inputs }) => sum + inputs, 0);
if (flags.json) {
  console.log(JSON.stringify({ counts, finds: [...kinds.values()] }));
} else {
  for (const each of Object.values(counts)) each.seconds = Math.round(each.seconds);
  console.table(Object.fromEntries(Object.entries(counts).sort(([, a], [, b]) => b.inputs - a.inputs)));
  for (const { name, fault, inputs } of kinds.values())
    console.log(`${name}, ${inputs.length} inputs (${inputs.slice(0, 4).join(', ')}): ${fault}\n`);
  console.log(`${total - finds.length} passed, ${finds.length} failed`);
}
process.exitCode = finds.length > 0 || total === 0 ? 1 : 0;
