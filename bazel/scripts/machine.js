// machine.js OUTPUT BOARD FPU FLOAT_ABI: writes the flags that `ingot build` would transcode with for a board.
// This is an action of its own, so that a change of board which leaves the flags alone compiles nothing again.
import { writeFileSync } from 'node:fs';
import { formatDiagnostic, IngotError } from '@ingot/diagnostics';
import { resolveBoard } from '../../packages/cli/dist/api/link.js';
import { readFile } from '../../packages/cli/dist/files.js';

const [output, name, fpu, floatAbi] = process.argv.slice(2);
try {
  const board = await resolveBoard({ board: name.endsWith('.toml') ? readFile(name) : name });
  writeFileSync(output, `--cpu=${board.cpu}\n--fpu=${fpu || (floatAbi === 'soft' ? 'none' : board.fpu)}`);
} catch (error) {
  if (!(error instanceof IngotError)) throw error;
  console.error(formatDiagnostic(error));
  process.exitCode = error.exitStatus;
}
