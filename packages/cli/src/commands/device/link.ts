import { formatBytes } from '@ingot/diagnostics';
import type { LinkReport } from '@ingot/link';
import type { InferredOptionTypes } from 'yargs';
import type { LinkOptions } from '../../api/link.js';
import { artifactFiles, readFile, writeFiles } from '../../files.js';
import { command } from '../command.js';
import { commonOptions, readInputs, row, signingSummary, stageFlags } from '../stage-io.js';

export const linkFlags = {
  board: { type: 'string', requiresArg: true, describe: 'a built-in board or a .toml file; by default, mps2-an386' },
  invoke: { type: 'string', requiresArg: true, describe: "call an export and print its result, as in 'add(1, 2)'" },
  format: { choices: ['elf', 'bin'], default: 'elf', describe: 'the kind of image' },
} as const;

export function linkOptions({ board, invoke, format }: InferredOptionTypes<typeof linkFlags>): LinkOptions {
  return { board: board && /\.toml$/i.test(board) ? readFile(board) : board, invoke, format };
}

export function linkSummary({ board, flashBytes, ramBytes }: LinkReport): string[] {
  return [row('linked', `${formatBytes(flashBytes)} of flash and ${formatBytes(ramBytes)} of RAM on ${board}`)];
}

export const linkCommand = command({
  usage: 'link <objects..>',
  summary: 'Join an object with the runtime into firmware',
  flags: (parser) =>
    parser
      .positional('objects', { type: 'string', array: true, demandOption: true })
      .options({ ...stageFlags, ...linkFlags }),
  async run(flags, session) {
    const { link } = await import('../../api/link.js');
    const result = await link(readInputs(flags.objects, flags), {
      ...commonOptions(flags, session),
      ...linkOptions(flags),
    });
    writeFiles(artifactFiles(flags.output, result));
    session.result(result.report, [...linkSummary(result.report), ...signingSummary(flags)]);
  },
});
