import { formatBytes } from '@ingot/diagnostics';
import type { OptimizeReport } from '@ingot/optimize';
import type { InferredOptionTypes } from 'yargs';
import type { PassOptions } from '../../api/optimize.js';
import { artifactFiles, type Files, writeFiles } from '../../files.js';
import { command } from '../command.js';
import { commonOptions, readInputs, row, signingSummary, stageFlags } from '../stage-io.js';

/** For both stages that run passes. */
export const passFlags = {
  O: { type: 'string', choices: ['2', 's'], default: '2', requiresArg: true, describe: '-O2 for speed, -Os for size' },
  disable: { type: 'string', array: true, describe: 'leave out a pass' },
  'dump-after': { type: 'string', array: true, describe: 'print the SSA to standard error after a pass' },
} as const;

export const optimizeFlags = {
  report: {
    type: 'string',
    requiresArg: true,
    describe: 'write, as JSON, how each change to each function was proved',
  },
} as const;

export function passOptions(flags: InferredOptionTypes<typeof passFlags>): PassOptions {
  return {
    goal: flags.O === 's' ? 'size' : 'speed',
    disable: flags.disable,
    dumpAfter: flags['dump-after'],
    onDump: (text) => process.stderr.write(text),
  };
}

export function optimizeFiles(flags: InferredOptionTypes<typeof optimizeFlags>, report: OptimizeReport): Files {
  return flags.report === undefined
    ? []
    : [[flags.report, `${JSON.stringify({ version: 1, ...report }, undefined, 2)}\n`]];
}

export function optimizeSummary({ codeBytes, changes: { byIdentity, byZ3, putBack } }: OptimizeReport): string[] {
  return [
    row('optimized', `${formatBytes(codeBytes.before)} of wasm code to ${formatBytes(codeBytes.after)}`),
    row(
      'proved',
      `all ${byIdentity + byZ3} kept changes (${byIdentity} by identity, ${byZ3} by Z3); ${putBack} put back`,
    ),
  ];
}

export const optimizeCommand = command({
  usage: 'optimize <input>',
  summary: 'Rewrite a core module, proving every change',
  flags: (parser) =>
    parser
      .positional('input', { type: 'string', demandOption: true })
      .options({ ...stageFlags, ...passFlags, ...optimizeFlags }),
  async run(flags, session) {
    const { optimize } = await import('../../api/optimize.js');
    const [input] = readInputs([flags.input], flags);
    const result = await optimize(input, { ...commonOptions(flags, session), ...passOptions(flags) });
    writeFiles([...artifactFiles(flags.output, result), ...optimizeFiles(flags, result.report)]);
    session.result(result.report, [...optimizeSummary(result.report), ...signingSummary(flags)]);
  },
});
