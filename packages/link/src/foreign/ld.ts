/** Linking with drivers, by the user's ld. It runs twice: the first time only to learn how much RAM their variables take. */
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { IngotError, quoted, required } from '@ingot/diagnostics';
import { type ElfFile, isArchive, isLoaded, readElf, writeElf } from '@ingot/elf';
import { flashContents } from '../formats.js';
import type { Image, Parts } from '../image.js';
import type { Drivers } from '../inputs.js';
import { checkFlash, flashNeeds, layOutRam, type RamLayout } from '../layout.js';
import { linkerScript, outputSections, variablesEnd } from './script.js';

const mostNotes = 20;

export function linkForeign(parts: Parts, drivers: Drivers, ld = 'arm-none-eabi-ld'): Image {
  const { board, stack, regions, vectors } = parts;
  const own = [{ ...vectors, sections: [...vectors.sections, parts.note] }, parts.guest, ...parts.system];
  // The names are fixed because ld copies them into the image.
  const files = [
    ...own.map((object, i) => ({
      path: `ingot${i}.o`,
      name: i === 1 ? 'the guest' : 'the runtime',
      bytes: writeElf(object),
    })),
    ...drivers.files.map((file, i) => ({ ...file, path: `driver${i}.${isArchive(file.bytes) ? 'a' : 'o'}` })),
  ];
  const folder = mkdtempSync(join(tmpdir(), 'ingot-link-'));
  try {
    for (const { path, bytes } of files) writeFileSync(join(folder, path), bytes);
    const linkWith = (ram: RamLayout, flags: readonly string[]): Uint8Array => {
      writeFileSync(join(folder, 'image.ld'), linkerScript(parts, ram));
      const inputs = ['--start-group', ...files.map(({ path }) => path), '--end-group'];
      runLinker(ld, ['-T', 'image.ld', '--gc-sections', '-n', ...flags, '-o', 'image.elf', ...inputs], folder, files);
      return readFileSync(join(folder, 'image.elf'));
    };

    const variablesStart = board.ram.origin + stack.report.bytes;
    const trial = readElf(linkWith(layOutRam(stack, 0, regions, board), ['--no-check-sections']));
    refuseStraySections(trial, outputSections(parts));
    checkFlash(flashContents(trial).bytes.length, flashNeeds(parts.guest), board);
    const end = required(
      trial.symbols.find(({ name }) => name === variablesEnd),
      variablesEnd,
    ).value;
    const ram = layOutRam(stack, end - variablesStart, regions, board);
    const elf = linkWith(ram, []);
    checkPlacement(readElf(elf), ram, ld);
    return { elf, ram, linker: runLinker(ld, ['--version'], folder, files).split('\n')[0].trim() };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function runLinker(
  ld: string,
  args: readonly string[],
  cwd: string,
  files: readonly { path: string; name: string }[],
): string {
  const command = basename(ld) === ld ? ld : resolve(ld);
  const { error, status, stdout, stderr } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });
  if (error) {
    throw new IngotError('missing-tool', `${ld} could not be started, and drivers need it`, {
      cause: error,
      help: 'install binutils for arm-none-eabi, or name another linker, such as ld.lld, with --ld',
    });
  }
  if (status === 0) return stdout;
  const named = stderr.replace(
    /\b(ingot|driver)\d+\.[oa]\b/g,
    (path) => files.find((file) => file.path === path)?.name ?? path,
  );
  throw new IngotError('tool-failed', `${ld} could not link the drivers`, {
    notes: named.trim().split('\n').slice(0, mostNotes),
    help: /undefined (reference|symbol)/.test(stderr)
      ? 'add the archives that the drivers use, such as libgcc.a'
      : undefined,
  });
}

/** The script is read by a tool that Ingot does not control, so what it made is held against the plan. */
function checkPlacement({ sections }: ElfFile, { spans }: RamLayout, ld: string): void {
  for (const { name, size, address = 0 } of sections) {
    const wanted = ['.data', '.bss', '.noinit'].includes(name) ? 'variables' : name.slice(1);
    const span = spans.find((each) => each.name === wanted);
    if (span && size > 0 && (address < span.address || address + size > span.address + span.size))
      throw new IngotError('tool-failed', `${ld} did not put ${name} where the linker script says`);
  }
}

/** ld puts a section that the script does not name wherever it likes, where nothing would copy or clear it. */
function refuseStraySections({ sections }: ElfFile, known: readonly string[]): void {
  const stray = sections.find((section) => isLoaded(section) && section.size > 0 && !known.includes(section.name));
  if (!stray) return;
  throw new IngotError(
    'incompatible-object',
    `a driver has a section ${quoted(stray.name)}, for which an image has no place`,
    {
      help: 'use .text, .rodata, .data, .bss, .ramfunc or .noinit, or link with --library under a script of your own',
    },
  );
}
