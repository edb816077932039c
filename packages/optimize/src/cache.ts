/**
 * The verdicts of earlier runs, keyed by all that they depend on, Ingot's own code included. An entry holds no code: the
 * passes always run again. Whatever goes wrong in reading or writing one is only a miss.
 */
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Change } from './driver.js';

/** Of plain data, in which maps, sets, bytes and big integers may occur. */
export function digestOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part) => {
    if (part instanceof Uint8Array) return Buffer.from(part).toString('base64');
    return part instanceof Map || part instanceof Set ? [...part] : typeof part === 'bigint' ? `${part}n` : part;
  });
  return createHash('sha256').update(text).digest('hex');
}

let codeDigest: string | undefined;

function digestOfCode(): string {
  const { resolve } = createRequire(import.meta.url);
  const hash = createHash('sha256').update(readFileSync(resolve('z3-solver/package.json')));
  for (const name of ['wasm', 'smt', 'ir', 'prove', 'optimize']) {
    const folder = dirname(resolve(`@ingot/${name}`));
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.js'));
    for (const file of files.sort()) hash.update(readFileSync(join(folder, file)));
  }
  return hash.digest('hex');
}

export class ProofCache {
  private readonly folder: string;

  constructor(folder: string) {
    this.folder = folder;
  }

  private pathOf(key: string): string {
    codeDigest ??= digestOfCode();
    return join(this.folder, 'proofs', codeDigest.slice(0, 32), key);
  }

  read(key: string): readonly Change[] | undefined {
    try {
      const { changes, checksum } = JSON.parse(readFileSync(this.pathOf(key), 'utf8'));
      return checksum === digestOf([key, changes]) && changes.every(isChange) ? changes : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: string, changes: readonly Change[]): void {
    try {
      const path = this.pathOf(key);
      const draft = `${path}.${randomUUID()}`;
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      writeFileSync(draft, JSON.stringify({ changes, checksum: digestOf([key, changes]) }));
      renameSync(draft, path);
    } catch {
      // The next run proves it again.
    }
  }
}

function isChange(change: Change): boolean {
  return change.result === 'put back' ? typeof change.reason === 'string' : ['identity', 'z3'].includes(change.result);
}
