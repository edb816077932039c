// Runs one script, and gives a verdict for each of its cases.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { parseScript } from './wast.js';

/** A skip names its script by content, so it applies wherever the file lies and never to a changed one. */
const skips = JSON.parse(readFileSync(new URL('./skips.json', import.meta.url), 'utf8'));

const mentionsComponent = ({ items }) => items[0] === 'component' || items[1]?.items?.[0] === 'component';

export default async function runScript({ path, options }) {
  const source = readFileSync(path, 'utf8');
  const digest = createHash('sha256').update(source).digest('hex').slice(0, 12);
  const cases = [];
  const report = ({ line, items }, problem, where) => {
    const applies = ({ onlyOnBoards }) => !onlyOnBoards || options.boards.includes(where);
    const skip = skips.find((entry) => entry.sha256 === digest && entry.lines.includes(line) && applies(entry));
    const verdict = skip && problem ? 'skipped' : skip || problem ? 'failed' : 'passed';
    cases.push({
      line,
      kind: items[0],
      where,
      verdict,
      problem: problem ?? (skip && 'it is listed as skipped, and passes'),
    });
  };
  try {
    const script = parseScript(source);
    if (script.some(mentionsComponent))
      await (await import('./component-script.js')).runComponentScript(script, options, report);
    else await (await import('./core-script.js')).runCoreScript(script, options, report);
  } catch (error) {
    report({ line: 0, items: ['script'] }, String(error.stack));
  }
  return { path, digest, cases };
}
