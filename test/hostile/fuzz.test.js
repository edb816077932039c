import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { execute } from '../support/process.js';
import { campaign, defaultCaps } from './campaign.js';

test('mutated inputs give only success or a coded refusal', async () => {
  const script = fileURLToPath(new URL('run.js', import.meta.url));
  const { stdout, stderr } = await execute(process.execPath, [script, '--count', '2500', '--json']);
  expect(stderr).toBe('');
  const { counts, finds } = JSON.parse(stdout);
  expect(finds).toEqual([]);
  // A target whose inputs all fell at its first check would be testing nothing. The rarest have too few here to tell.
  expect(Object.keys(counts).filter((name) => counts[name].inputs >= 20 && counts[name].accepted === 0)).toEqual([]);
  expect(Object.values(counts).reduce((sum, { inputs }) => sum + inputs, 0)).toBe(2500);
});

test.each([
  ['accepts'],
  ['refuses'],
  ['crashes', /^TypeError: a slip/],
  ['blames itself', /^IngotError: a slip/],
  ['says nothing', /says nothing/],
  ['overflows', /call stack/],
  ['spins', /took over 0.5 s/, { cpuSeconds: 0.5 }],
  ['fills the heap', /memory limit/, { heapMiB: 32 }],
  ['fills buffers', /took over \d+ MiB/, { residentMiB: 300 }],
])('the fuzzer judges a parser that %s', async (only, fault, caps) => {
  const targetsUrl = new URL('faulty-targets.js', import.meta.url);
  const { counts, finds } = await campaign({ targetsUrl, only, count: 2, caps: { ...defaultCaps, ...caps } });
  expect(counts[only].inputs).toBe(2);
  expect(finds.map((find) => find.fault)).toEqual(fault ? Array(2).fill(expect.stringMatching(fault)) : []);
});
