/** What every stage's command does around its stage: flags for the output and the signer, and the summary. */
import type { Artifact, CommonOptions } from '../api/artifact.js';
import { chainPath, readArtifact, refuseOverwriting } from '../files.js';
import {
  describeSigner,
  type SignerFlags,
  signerFiles,
  signerFlags,
  signingOptions,
} from './attestation/signer-flags.js';
import type { Session } from './command.js';

export const stageFlags = {
  output: {
    alias: 'o',
    type: 'string',
    demandOption: true,
    requiresArg: true,
    describe: 'the file to write; its chain goes beside it',
  },
  ...signerFlags,
  unsigned: { type: 'boolean', describe: 'leave the statement for `ingot attest` to sign' },
} as const;

interface StageFlags extends SignerFlags {
  readonly output: string;
  readonly unsigned?: boolean;
}

export function readInputs(paths: readonly string[], flags: StageFlags): Artifact[] {
  refuseOverwriting(
    [flags.output, chainPath(flags.output)],
    [...paths, ...paths.map(chainPath), ...signerFiles(flags)],
  );
  return paths.map(readArtifact);
}

export function commonOptions(flags: StageFlags, { log }: Session): CommonOptions {
  return { ...signingOptions(flags), unsigned: flags.unsigned, onProgress: (event) => log.debug(event, 'progress') };
}

export function row(label: string, text: string): string {
  return `${label.padEnd(11)}${text}`;
}

export function signingSummary(flags: StageFlags): string[] {
  return [
    flags.unsigned ? row('unsigned', 'until `ingot attest` signs it') : row('signed', `with ${describeSigner(flags)}`),
    row('wrote', `${flags.output} and ${chainPath(flags.output)}`),
  ];
}
