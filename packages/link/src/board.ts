import { readdirSync, readFileSync } from 'node:fs';
import { decodeText, IngotError, parseSize, quoted } from '@ingot/diagnostics';
import { cpuNames } from '@ingot/transcode';
import { parse, TomlError } from 'smol-toml';
import { z } from 'zod';

export const defaultBoard = 'mps2-an386';
const builtIn = new URL('../boards/', import.meta.url);

const size = z.preprocess(
  (given) => (typeof given === 'string' ? (parseSize(given) ?? given) : given),
  z.int().nonnegative(),
);
const region = z
  .strictObject({ origin: size.refine((origin) => origin % 128 === 0, 'must be a multiple of 128'), size })
  .refine(({ origin, size: length }) => origin + length <= 2 ** 32, 'runs past the end of the address space');

const schema = z
  .strictObject({
    version: z.literal(1),
    name: z.string().min(1),
    cpu: z.enum(cpuNames),
    fpu: z.enum(['none', 'single', 'double']),
    flash: region,
    ram: region,
    qemu: z.strictObject({ machine: z.string().regex(/^[\w.-]+$/) }).optional(),
  })
  .refine(
    ({ flash, ram }) => flash.origin >= ram.origin + ram.size || ram.origin >= flash.origin + flash.size,
    'flash and RAM overlap',
  );

export type Board = z.infer<typeof schema>;

export function parseBoard(bytes: Uint8Array): Board {
  const text = decodeText(bytes);
  if (text === undefined) throw new IngotError('bad-board', 'a board file must be TOML text, in UTF-8 or UTF-16');
  try {
    const result = schema.safeParse(parse(text));
    if (result.success) return result.data;
    const notes = result.error.issues.map(({ path, message }) => [path.join('.'), message].filter(Boolean).join(': '));
    throw new IngotError('bad-board', 'the board is not described correctly', { notes });
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    throw new IngotError('bad-board', `line ${cause.line}: ${cause.message.split('\n')[0]}`, { cause });
  }
}

export function builtInBoardNames(): string[] {
  return readdirSync(builtIn)
    .map((file) => file.replace(/\.toml$/, ''))
    .sort();
}

export function builtInBoard(name: string): Board {
  const names = builtInBoardNames();
  if (names.includes(name)) return parseBoard(readFileSync(new URL(`${name}.toml`, builtIn)));
  throw new IngotError('bad-board', `there is no board named ${quoted(name)}`, {
    help: `name a .toml file, or one of ${names.join(', ')}`,
  });
}
