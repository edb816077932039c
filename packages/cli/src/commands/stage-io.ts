/** What every stage's command does around its stage: flags for the output and the key, and the summary. */
import type { InferredOptionTypes } from 'yargs';
import type { Artifact, CommonOptions } from '../api/artifact.js';
import { developmentKeyPaths } from '../api/signing.js';
import { chainPath, readArtifact, readFile, refuseOverwriting } from '../files.js';
import type { Session } from './command.js';

export const stageFlags = {
  output: {
    alias: 'o',
    type: 'string',
    demandOption: true,
    requiresArg: true,
    describe: 'the file to write; its chain goes beside it',
  },
  key: { type: 'string', requiresArg: true, describe: 'a private key in PEM form, to sign with' },
} as const;

type StageFlags = InferredOptionTypes<typeof stageFlags>;

export function readInputs(paths: readonly string[], { output, key }: StageFlags): Artifact[] {
  refuseOverwriting([output, chainPath(output)], key ? [...paths, key] : paths);
  return paths.map(readArtifact);
}

export function commonOptions({ key }: StageFlags, { log }: Session): CommonOptions {
  return {
    key: key === undefined ? undefined : readFile(key).bytes,
    onProgress: (event) => log.debug(event, 'progress'),
  };
}

export function row(label: string, text: string): string {
  return `${label.padEnd(11)}${text}`;
}

export function signingSummary({ output, key }: StageFlags): string[] {
  const signer = key ?? `the development key (its public half is ${developmentKeyPaths().publicKey})`;
  return [row('signed', `with ${signer}`), row('wrote', `${output} and ${chainPath(output)}`)];
}
