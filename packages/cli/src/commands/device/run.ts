import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { resolve } from 'node:path';
import { IngotError } from '@ingot/diagnostics';
import { readFile } from '../../files.js';
import { command } from '../command.js';

const qemu = 'qemu-system-arm';

export const runCommand = command({
  usage: 'run <image>',
  summary: 'Boot firmware in QEMU, and pass on its output and exit status',
  flags: (parser) => parser.positional('image', { type: 'string', demandOption: true }),
  async run({ image }) {
    const [{ imageBoard }, { concerning }] = await Promise.all([
      import('@ingot/link'),
      import('../../api/artifact.js'),
    ]);
    const { bytes } = readFile(image);
    const board = await concerning(image, () => imageBoard(bytes));
    if (!board) throw new IngotError('malformed-input', `${image} is not an image that Ingot linked`);
    if (!board.qemuMachine) throw new IngotError('bad-board', `the board ${board.board} names no QEMU machine`);
    const args = [
      '-M',
      board.qemuMachine,
      '-display',
      'none',
      '-monitor',
      'none',
      '-serial',
      'null',
      '-semihosting',
      '-kernel',
      resolve(image),
    ];
    try {
      const [status, signal] = await once(spawn(qemu, args, { stdio: 'inherit' }), 'exit');
      return status ?? 128 + constants.signals[signal as NodeJS.Signals];
    } catch (cause) {
      throw new IngotError('missing-tool', `${qemu} could not be started`, {
        cause,
        help: 'install QEMU: `apt install qemu-system-arm`, or `brew install qemu`',
      });
    }
  },
});
