/** Signing by an outside command, for a key that never leaves an HSM or a KMS. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { IngotError } from '@ingot/diagnostics';
import type { KeySigner, PublicKey } from './keys.js';

/** What the command prints is used only if it verifies under `publicKey`. */
export function commandSigner(command: string, publicKey: PublicKey, signal?: AbortSignal): KeySigner {
  return {
    kind: 'key',
    publicKey,
    async sign(message) {
      const output = await runSigner(command, message, signal);
      const signature = readingsOf(output).find((each) => publicKey.verify(message, each));
      if (signature) return signature;
      throw new IngotError('signer-failed', 'the signing command printed no signature that the public key verifies', {
        help: 'it must sign the whole message with that key, and print the signature as bytes, base64 or hex',
      });
    },
  };
}

async function runSigner(command: string, message: Uint8Array, signal?: AbortSignal): Promise<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), 'ingot-sign-'));
  try {
    // Some tools, OpenSSL with Ed25519 among them, cannot sign from a pipe.
    const file = join(folder, 'message');
    await writeFile(file, message);
    const child = spawn(command, { shell: true, signal, env: { ...process.env, INGOT_MESSAGE_FILE: file } });
    child.stdin.on('error', () => {}).end(message);
    const [stdout, stderr, [status, killedBy]] = await Promise.all([
      buffer(child.stdout),
      buffer(child.stderr),
      once(child, 'close'),
    ]);
    if (status === 0) return stdout;
    throw new IngotError('signer-failed', `the signing command ended with ${killedBy ?? `status ${status}`}`, {
      notes: stderr.toString().split(/\r?\n/).filter(Boolean).slice(-5),
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function readingsOf(output: Buffer): Buffer[] {
  const text = output.toString('latin1').trim();
  const decoded = [output, Buffer.from(text, 'base64'), Buffer.from(text, 'hex')];
  return [...decoded, ...decoded.filter(({ length }) => length === 64).map(ecdsaToDer)];
}

/** PKCS #11 gives an ECDSA signature as r and then s. */
function ecdsaToDer(pair: Buffer): Buffer {
  const integers = [pair.subarray(0, 32), pair.subarray(32)].flatMap((value) => {
    const digits = value.subarray(value.findIndex((byte) => byte !== 0));
    const positive = digits[0] < 0x80 ? [...digits] : [0, ...digits];
    return [0x02, positive.length, ...positive];
  });
  return Buffer.from([0x30, integers.length, ...integers]);
}
