/**
 * Every command, in the order of the help. All these files load at each start, so none of them imports a stage or a
 * heavy library at its top: each does that when it runs.
 */
import { attestationCommands } from './attestation/index.js';
import { buildCommand } from './build.js';
import type { Command } from './command.js';
import { completionCommand } from './completion.js';
import { deviceCommands } from './device/index.js';
import { fuseCommand } from './fuse.js';
import { inspectionCommands } from './inspection/index.js';
import { proofCommands } from './proof/index.js';
import { transcodeCommand } from './transcode.js';

const others: readonly Command[] = [
  buildCommand,
  fuseCommand,
  ...proofCommands,
  transcodeCommand,
  ...deviceCommands,
  ...attestationCommands,
  ...inspectionCommands,
];

export const commands: readonly Command[] = [...others, completionCommand(others)];
