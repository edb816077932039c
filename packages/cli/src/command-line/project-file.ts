/**
 * `ingot.toml`: a project's flags for its stages. The file comes with a checkout, unasked. So it cannot name a program
 * to run, a file to write or a key to trust, and only the stages read it.
 */
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { didYouMean, IngotError, quoted } from '@ingot/diagnostics';
import { concerning } from '../api/concerning.js';
import { readFile } from '../files.js';
import type { Flag } from './flags.js';
import { checkChoice } from './mistakes.js';

const defaultPath = 'ingot.toml';
const formatVersion = 1;

export const settable = [
  ...['memory', 'handles', 'host-buffer', 'byte-pages', 'O', 'threads'],
  ...['target', 'cpu', 'fpu', 'float-abi', 'bounds', 'guest-stack', 'proof'],
  ...['board', 'invoke', 'format', 'header-bytes', 'console', 'on-trap', 'stack', 'grow'],
  ...['host-handles', 'random-seed', 'library', 'prefix', 'key'],
];

export type Settings = Record<string, boolean | number | string | string[]>;

export const readsProjectFile = (flags: readonly Flag[]): boolean => flags.some(({ name }) => name === 'no-config');

/** The file that a command line asks for, or that lies in the current folder. */
export function findProjectFile(given: Record<string, unknown>): string | undefined {
  if (given['no-config'] && given.config !== undefined)
    throw new IngotError('usage', 'give only one of --config and --no-config');
  if (given.config !== undefined) return String(given.config);
  return !given['no-config'] && existsSync(defaultPath) ? defaultPath : undefined;
}

/** `flags` are those of `build`, which has every stage's. Paths in the file start from its folder. */
export async function readProjectFile(path: string, flags: readonly Flag[]): Promise<Settings> {
  const { bytes } = readFile(path);
  const settings = await concerning(path, () => parseProjectFile(bytes, flags));
  for (const [name, value] of Object.entries(settings)) {
    const isPath = name === 'key' || (name === 'board' && /\.toml$/i.test(`${value}`));
    if (isPath && !isAbsolute(`${value}`)) settings[name] = join(dirname(path), `${value}`);
  }
  return settings;
}

export async function parseProjectFile(bytes: Uint8Array, flags: readonly Flag[]): Promise<Settings> {
  const { parseToml } = await import('@ingot/diagnostics/toml');
  const { version, ...table } = parseToml(bytes, 'bad-config', "a project's file");
  if (version !== formatVersion)
    throw badConfig(`it must have \`version = ${formatVersion}\`, the only version that this Ingot reads`);
  return Object.fromEntries(Object.entries(table).map(([name, value]) => [name, readSetting(name, value, flags)]));
}

function badConfig(problem: string, help?: string): IngotError {
  return new IngotError('bad-config', problem, { help });
}

function readSetting(name: string, value: unknown, flags: readonly Flag[]): Settings[string] {
  const flag = flags.find((each) => each.name === name);
  if (!flag) throw badConfig(`there is no setting ${quoted(name)}`, didYouMean(name, settable));
  if (!settable.includes(name)) throw badConfig(`${quoted(name)} cannot be set here`, 'pass it on the command line');
  if (flag.type !== 'string') {
    if (typeof value === flag.type && !Number.isNaN(value)) return value as boolean | number;
    throw badConfig(`${quoted(name)} takes ${flag.type === 'number' ? 'a number' : 'true or false'}`);
  }
  const texts = (flag.isList && Array.isArray(value) ? value : [value]).map((each) => {
    if (typeof each !== 'string' && typeof each !== 'number') throw badConfig(`${quoted(name)} takes a string`);
    checkChoice('bad-config', quoted(name), flag, String(each));
    return String(each);
  });
  return flag.isList ? texts : texts[0];
}

/** The settings that a command has flags for, and that its command line leaves open. */
export function settingsLeftOpen(settings: Settings, flags: readonly Flag[], given: Record<string, unknown>): Settings {
  const namesSigner = ['sign-command', 'sigstore', 'unsigned'].some((name) => given[name]);
  // However a flag was spelt, yargs files it in camel case.
  const isGiven = (name: string): boolean =>
    name.replace(/-(.)/g, (_, letter) => letter.toUpperCase()) in given || (name === 'key' && namesSigner);
  const open = Object.entries(settings).filter(([name]) => flags.some((flag) => flag.name === name) && !isGiven(name));
  return Object.fromEntries(open);
}
