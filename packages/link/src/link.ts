import { IngotError, quoted } from '@ingot/diagnostics';
import { type ElfFile, readElf } from '@ingot/elf';
import { needsImpossibleHandle } from '@ingot/runtime';
import { type Manifest, readManifest, runsOn } from '@ingot/transcode';
import { formatFunctionType } from '@ingot/wasm';
import type { Board } from './board.js';
import { vectorTable, writeImage } from './image.js';
import { layOut, type Span } from './layout.js';
import { chooseProgram, type Program, startupModule } from './startup.js';
import { SymbolTable } from './symbols.js';
import { compileSystem, runtimeObjects, runtimeSignature, undefinedIn } from './system-objects.js';

export interface LinkInput {
  /** How messages refer to it. It has no effect on the output. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface LinkOptions {
  readonly board: Board;
  /** A call such as `add(1, 2)`. Without one, the image runs `wasi:cli/run` or `_start`. */
  readonly invoke?: string;
  readonly format: 'elf' | 'bin';
  /** Room left at the start of flash for a bootloader's header. The image, in any format, starts after it. */
  readonly headerBytes?: number;
}

export interface LinkReport {
  readonly board: string;
  /** Where the image's first byte goes: that of the vector table. */
  readonly address: number;
  readonly flashBytes: number;
  /** At start, before any memory grows. */
  readonly ramBytes: number;
  readonly ram: readonly Span[];
}

export interface LinkResult {
  readonly bytes: Uint8Array;
  readonly report: LinkReport;
}

/** Joins a guest's object with as much of the runtime as it uses, into an image for a board. */
export function link(
  inputs: readonly LinkInput[],
  options: LinkOptions,
  program: Program = chooseProgram(options.invoke),
): LinkResult {
  const board = afterHeader(options.board, options.headerBytes ?? 0);
  const { object, manifest } = readGuest(inputs, board);
  const own = [object, compileSystem(startupModule(manifest, program), manifest.machine, 'size')];
  const objects = [...own, ...runtimeObjects(['ingot_reset', ...undefinedIn(own)], manifest.machine)];
  const table = new SymbolTable(objects);
  for (const { symbol } of manifest.imports)
    if (needsImpossibleHandle(symbol)) table.alias(symbol, 'ingot_trap_handle');
  checkImports(manifest, table);

  const vectors = vectorTable();
  const { sections, missing } = table.reach(vectors);
  const live = objects.flatMap((each) => each.sections.filter((section) => sections.has(section)));
  const regions = manifest.regions.flatMap((description) => {
    const section = live.find(({ name }) => name === `.bss.ingot.${description.symbol}`);
    return section ? [{ description, section }] : [];
  });
  const [guestDepth, startupDepth, ...depths] = objects.map((each) => readManifest(each)?.stack.depth ?? 0);
  const runtimeDepth = depths.reduce((total, depth) => total + depth, 0);
  const layout = layOut(
    {
      flash: [
        vectors,
        ...live.filter(({ kind }) => kind === 'code'),
        ...live.filter(({ kind }) => kind === 'constant'),
      ],
      variables: live.filter(
        (section) => section.kind === 'zero' && !regions.some((region) => region.section === section),
      ),
      regions,
      // The runtime starts the guest, which calls the host, which calls the guest's realloc, which may trap.
      stackDepth: startupDepth + 2 * guestDepth + 3 * runtimeDepth,
      recurses: manifest.stack.cycle !== undefined,
    },
    board,
  );
  const symbols = new Map([
    ...layout.symbols,
    ['ingot_vectors', board.flash.origin],
    ['ingot_uses_fpu', Number(manifest.machine.fpu !== 'none')],
  ]);
  const undefinedName = [...missing].find((name) => !symbols.has(name));
  if (undefinedName) throw new IngotError('unresolved-import', `nothing defines ${quoted(undefinedName)}`);

  const floatAbi = manifest.machine.floatAbi === 'hard' ? 'hard' : 'soft';
  const elf = writeImage(objects, table, { ...layout, symbols }, board, floatAbi);
  return {
    bytes: options.format === 'bin' ? readElf(elf).sections[0].bytes : elf,
    report: {
      board: board.name,
      address: board.flash.origin,
      flashBytes: layout.flashBytes,
      ramBytes: layout.ram.reduce((total, { size }) => total + size, 0),
      ram: layout.ram,
    },
  };
}

function afterHeader(board: Board, headerBytes: number): Board {
  const { origin, size } = board.flash;
  if (headerBytes % 128 !== 0 || headerBytes < 0 || headerBytes >= size)
    throw new IngotError(
      'usage',
      `a header of ${headerBytes} bytes must be a multiple of 128, and less than the flash`,
    );
  return { ...board, flash: { origin: origin + headerBytes, size: size - headerBytes } };
}

function readGuest(inputs: readonly LinkInput[], board: Board): { object: ElfFile; manifest: Manifest } {
  const guests = inputs.map(({ name, bytes }) => {
    try {
      const object = readElf(bytes);
      const manifest = readManifest(object);
      if (manifest) return { object, manifest };
      throw new IngotError('incompatible-object', 'this object was not written by `ingot transcode`');
    } catch (error) {
      throw error instanceof IngotError ? error.within(name) : error;
    }
  });
  if (guests.length !== 1)
    throw new IngotError('usage', `an image holds one guest object, and ${guests.length} were given`, {
      help: 'fuse the components first',
    });
  const { machine } = guests[0].manifest;
  if (runsOn(machine, board)) return guests[0];
  throw new IngotError(
    'incompatible-object',
    `the object is for a ${machine.cpu} with FPU ${machine.fpu}, and ${board.name} has a ${board.cpu} with FPU ${board.fpu}`,
    {
      help: `transcode with --cpu ${board.cpu} --fpu ${board.fpu}`,
    },
  );
}

function checkImports(guest: Manifest, table: SymbolTable): void {
  const describe = ({ module, name }: Manifest['imports'][number]): string => quoted(`${module}#${name}`);
  const unresolved = guest.imports.filter(({ symbol }) => !table.has(symbol)).map(describe);
  if (unresolved.length > 0) {
    throw new IngotError('unresolved-import', `nothing supplies the import ${unresolved[0]}`, {
      notes: unresolved.slice(1).map((name) => `nor ${name}`),
      help: 'fuse the guest with a component that exports it',
    });
  }
  for (const wanted of guest.imports) {
    const supplied = runtimeSignature(wanted.symbol);
    if (supplied && formatFunctionType(supplied) !== formatFunctionType(wanted.signature)) {
      throw new IngotError('import-mismatch', `the import ${describe(wanted)} has another type than WASI gives it`);
    }
  }
}
