import type { FuseReport } from '@ingot/fuse';
import type { InferredOptionTypes } from 'yargs';
import type { FuseOptions } from '../api/fuse.js';
import { artifactFiles, writeFiles } from '../files.js';
import { command } from './command.js';
import { commonOptions, readInputs, row, signingSummary, stageFlags } from './stage-io.js';

export const fuseFlags = {
  memory: {
    choices: ['multi', 'single'],
    default: 'multi',
    describe: 'keep each memory apart, or give each a region of one',
  },
} as const;

export function fuseOptions({ memory }: InferredOptionTypes<typeof fuseFlags>): FuseOptions {
  return { memory };
}

export function fuseSummary({ functions, memories, imports, droppedSections }: FuseReport): string[] {
  return [
    row(
      'fused',
      `${functions} functions, ${memories} ${memories === 1 ? 'memory' : 'memories'}, ${imports} host imports`,
    ),
    ...(droppedSections.length > 0 ? [row('dropped', `stale sections: ${droppedSections.join(', ')}`)] : []),
  ];
}

export const fuseCommand = command({
  usage: 'fuse <inputs..>',
  summary: 'Turn components into one core module',
  flags: (parser) =>
    parser
      .positional('inputs', { type: 'string', array: true, demandOption: true })
      .options({ ...stageFlags, ...fuseFlags }),
  async run(flags, session) {
    const { fuse } = await import('../api/fuse.js');
    const result = await fuse(readInputs(flags.inputs, flags), {
      ...commonOptions(flags, session),
      ...fuseOptions(flags),
    });
    writeFiles(artifactFiles(flags.output, result));
    session.result(result.report, [...fuseSummary(result.report), ...signingSummary(flags)]);
  },
});
