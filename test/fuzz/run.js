// npm run fuzz -- [--count N] [--first SEED] [--optimize-every BATCHES] [--proved]
// Compares generated modules with V8, and keeps a shrunk copy of each that differs.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { compareModules, configurations } from './compare.js';
import { generateModule, render } from './generate.js';
import { shrink } from './shrink.js';

const { values: flags } = parseArgs({
  options: {
    count: { type: 'string', default: '20000' },
    first: { type: 'string', default: '0' },
    'optimize-every': { type: 'string', default: '20' },
    proved: { type: 'boolean' },
  },
});
const [first, count] = [Number(flags.first), Number(flags.count)];
const batchSize = 25;
/** Proofs take far longer than all the rest, so only some batches go through the optimizer too. */
const optimizedEvery = Number(flags['optimize-every']);

/** A fault in Ingot counts as a difference in every module that was in the image. */
const differences = (cases, configuration) =>
  compareModules(cases, configuration).catch((error) => cases.map(() => String(error.stack)));

let [passed, failed] = [0, 0];
for (let start = first; start < first + count && failed < 3; start += batchSize) {
  const batch = Math.floor(start / batchSize);
  const configuration = {
    ...configurations[batch % configurations.length],
    optimized: batch % optimizedEvery === optimizedEvery - 1,
    proved: flags.proved,
  };
  const cases = Array.from({ length: Math.min(batchSize, first + count - start) }, (_, i) => ({
    seed: start + i,
    text: render(generateModule(start + i)),
  }));
  const together = await differences(cases, configuration);
  const before = failed;
  for (const [i, { seed, text }] of cases.entries()) {
    const check = async (candidate) => (await differences([{ seed, text: candidate }], configuration))[0];
    if (!together[i] || !(await check(text))) {
      passed++;
      continue;
    }
    failed++;
    const shrunk = await shrink(generateModule(seed), check);
    writeFileSync(
      new URL(`./finds/${seed}.wat`, import.meta.url),
      `;; ${JSON.stringify({ seed, ...configuration })}\n${shrunk.replace(/ +/g, ' ').replaceAll(' )', ')')}\n`,
    );
    console.log(`seed ${seed} on ${JSON.stringify(configuration)}: ${await check(shrunk)}`);
    break;
  }
  if (failed === before && together.some(Boolean)) {
    console.log(`the batch from seed ${start} differs only as a whole: ${together.find(Boolean)}`);
    [passed, failed] = [passed - 1, failed + 1];
  }
  if (passed % 500 === 0) console.error(`${passed} passed so far`);
}
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
