import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { IngotError } from '@ingot/diagnostics';
import { command } from '../command.js';
import { row } from '../stage-io.js';

export const keygenCommand = command({
  usage: 'keygen',
  summary: 'Make an Ed25519 key pair to sign with',
  flags: (parser) =>
    parser.option('output', {
      alias: ['o', 'key'],
      type: 'string',
      default: 'ingot.key',
      requiresArg: true,
      describe: 'the private key; the public one gets .pub added',
    }),
  async run({ output }, session) {
    const { generateKeys } = await import('@ingot/attest');
    const paths = { privateKey: output, publicKey: `${output}.pub` };
    const existing = Object.values(paths).find((path) => existsSync(path));
    if (existing)
      throw new IngotError('unwritable-file', `${existing} exists, and a key is never overwritten`, {
        help: 'name another file with -o',
      });
    const keys = generateKeys();
    try {
      mkdirSync(dirname(output), { recursive: true });
      writeFileSync(paths.privateKey, keys.privateKey, { flag: 'wx', mode: 0o600 });
      writeFileSync(paths.publicKey, keys.publicKey, { flag: 'wx' });
    } catch (cause) {
      throw new IngotError('unwritable-file', `cannot write the keys: ${(cause as Error).message}`, { cause });
    }
    session.result(paths, [row('private', `${paths.privateKey} (keep it secret)`), row('public', paths.publicKey)]);
  },
});
