import type { ModuleVerdict } from '@ingot/optimize';
import { readFile } from '../../files.js';
import { command } from '../command.js';
import { row } from '../stage-io.js';
import { cacheFlags, cacheOptions } from './optimize.js';

function functionLines(func: ModuleVerdict['functions'][number]): string[] {
  if (func.verdict === 'proved') return [row(func.verdict, func.name)];
  if (func.verdict === 'unknown') return [row(func.verdict, `${func.name}: ${func.reason}`)];
  const { setup, arguments: args, first, second } = func.counterexample;
  const details = [...setup.map((step) => `given that ${step}`), `the first ${first}`, `the second ${second}`];
  return [row(func.verdict, `${func.name}(${args})`), ...details.map((line) => row('', `  ${line}`))];
}

function summary({ verdict, mismatches, functions }: ModuleVerdict): string[] {
  const count = (wanted: string): number => functions.filter((func) => func.verdict === wanted).length;
  const counts = ['proved', 'refuted', 'unknown'].filter(count).map((kind) => `${count(kind)} ${kind}`);
  const conclusion = { proved: 'are equivalent', refuted: 'differ', unknown: 'were not shown to be equivalent' }[
    verdict
  ];
  return [
    ...mismatches.map((text) => row('mismatch', text)),
    ...functions.flatMap(functionLines),
    `the modules ${conclusion}${counts.length > 0 ? ` (functions: ${counts.join(', ')})` : ''}`,
  ];
}

export const proveCommand = command({
  usage: 'prove <first> <second>',
  summary: 'Prove two modules equivalent, or find an input on which they differ',
  flags: (parser) =>
    parser
      .positional('first', { type: 'string', demandOption: true })
      .positional('second', { type: 'string', demandOption: true })
      .options(cacheFlags),
  async run(flags, session) {
    const { prove } = await import('../../api/prove.js');
    const result = await prove(readFile(flags.first), readFile(flags.second), {
      ...cacheOptions(flags),
      onProgress: session.onProgress,
    });
    session.result(result, summary(result));
    return result.verdict === 'proved' ? 0 : 1;
  },
});
