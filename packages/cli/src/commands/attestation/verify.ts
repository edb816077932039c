import { readArtifact, readFile } from '../../files.js';
import { command } from '../command.js';
import { row } from '../stage-io.js';

export const verifyCommand = command({
  usage: 'verify <file>',
  summary: "Check a file's attestation chain",
  flags: (parser) =>
    parser.positional('file', { type: 'string', demandOption: true }).option('key', {
      type: 'string',
      array: true,
      demandOption: true,
      requiresArg: true,
      describe: 'a public key to trust, in PEM form',
    }),
  async run(flags, session) {
    const { verify } = await import('../../api/verify.js');
    const result = await verify(readArtifact(flags.file), { keys: flags.key.map(readFile) });
    const stages = result.stages.map(({ stage, developmentKey }) =>
      developmentKey ? `${stage} (development key)` : stage,
    );
    session.result(result, [row('verified', `${flags.file}: ${stages.join(', ')}`)]);
  },
});
