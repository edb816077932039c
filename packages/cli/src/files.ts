/** The command's reading and writing. An artifact's chain lies beside it. */
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { decodeText, IngotError } from '@ingot/diagnostics';
import type { Artifact } from './api/artifact.js';

export const chainPath = (path: string): string => `${path}.intoto.jsonl`;

function reasonOf(cause: unknown): string {
  const { errno, message } = cause as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message;
}

export function readFile(path: string): Artifact {
  try {
    return { name: path, bytes: readFileSync(path) };
  } catch (cause) {
    throw new IngotError('unreadable-file', `cannot read ${path}: ${reasonOf(cause)}`, { cause });
  }
}

export function readText(path: string): string {
  const { bytes } = readFile(path);
  return decodeText(bytes) ?? Buffer.from(bytes).toString();
}

export function readArtifact(path: string): Artifact {
  const artifact = readFile(path);
  return existsSync(chainPath(path)) ? { ...artifact, chain: readText(chainPath(path)) } : artifact;
}

function holdsPrivateKey(path: string): boolean {
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > 2 ** 16) return false;
    return /^\s*-----BEGIN [A-Z ]*PRIVATE KEY-----\s*$/m.test(decodeText(readFileSync(path)) ?? '');
  } catch {
    return false;
  }
}

export function refuseOverwriting(outputs: readonly string[], inputs: readonly string[]): void {
  const sources = new Set(inputs.filter((path) => existsSync(path)).map((path) => realpathSync(path)));
  const clash = outputs.find((path) => existsSync(path) && sources.has(realpathSync(path)));
  if (clash)
    throw new IngotError('usage', `${clash} is both an input and an output`, { help: 'name another file with -o' });
}

export type Files = readonly (readonly [path: string, contents: Uint8Array | string])[];

export function artifactFiles(path: string, { bytes, chain }: { bytes: Uint8Array; chain: string }): Files {
  return [
    [path, bytes],
    [chainPath(path), chain],
  ];
}

/** Writes every file under a temporary name before any takes its real one, so that a failure leaves the old ones whole. */
export function writeFiles(files: Files): void {
  const key = files.find(([path]) => holdsPrivateKey(path));
  if (key) throw new IngotError('unwritable-file', `${key[0]} is a private key, and a key is never overwritten`);
  const isDevice = (path: string): boolean => existsSync(path) && !statSync(path).isFile();
  const draft = (path: string): string => (isDevice(path) ? path : `${path}.${process.pid}.tmp`);
  const drafts = new Map<string, string>();
  let current = '';
  try {
    for (const [path, contents] of files) {
      current = path;
      mkdirSync(dirname(path), { recursive: true });
      if (draft(path) !== path) drafts.set(path, draft(path));
      writeFileSync(draft(path), contents);
    }
    for (const [path, temporary] of drafts) {
      current = path;
      renameSync(temporary, path);
    }
  } catch (cause) {
    for (const temporary of drafts.values()) rmSync(temporary, { force: true });
    throw new IngotError('unwritable-file', `cannot write ${current}: ${reasonOf(cause)}`, { cause });
  }
}
