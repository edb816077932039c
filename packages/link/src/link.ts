import { IngotError } from '@ingot/diagnostics';
import { type ElfFile, readElf } from '@ingot/elf';
import { initSymbol, type Machine, runsOn } from '@ingot/transcode';
import type { Board } from './board.js';
import { linkForeign } from './foreign/ld.js';
import { encodeFlash, flashContents } from './formats.js';
import { linkOwn, type Parts } from './image.js';
import { imageNote } from './image-note.js';
import { resolveImports } from './imports.js';
import { type Drivers, type Guest, readInputs } from './inputs.js';
import { regionsOf } from './layout.js';
import type { LinkInput, LinkOptions, LinkResult } from './options.js';
import { compileSystem, runtimeObjects, systickHandler } from './runtime-objects.js';
import { consoleOf, imageBindings } from './services.js';
import { driverStack, sizeStack } from './stack.js';
import { chooseProgram, type Program, startupModule, writeSetup } from './startup.js';
import { definedIn, renameSymbols, undefinedIn } from './symbols.js';
import { resetSymbol, vectorTable } from './vectors.js';

const mostRecursionStack = 256 * 1024;
const driverSetup = 'ingot_driver_init';

/** Joins a guest's object, its drivers if it has any, and as much of the runtime as they use, into an image for a board. */
export function link(
  inputs: readonly LinkInput[],
  options: LinkOptions,
  program: Program = chooseProgram(options.invoke),
): LinkResult {
  const board = afterHeader(options.board, options.headerBytes ?? 0);
  const console = consoleOf(options);
  const { guest: given, drivers } = readInputs(inputs);
  const { manifest } = given;
  checkMachine(manifest.machine, board);
  const targets = resolveImports(given, drivers.defined);
  const guest = { ...given, object: renameSymbols(given.object, (name) => targets.get(name) ?? name) };
  const system = systemObjects(guest, drivers, options, program);

  const hasDrivers = drivers.files.length > 0;
  const allowances = {
    recursion: Math.min(board.ram.size / 16, mostRecursionStack),
    drivers: hasDrivers ? driverStack : 0,
  };
  const parts: Parts = {
    board,
    guest: guest.object,
    system,
    vectors: vectorTable(board, drivers, definedIn(system).has(systickHandler)),
    note: imageNote(board, console),
    regions: regionsOf(guest, options.growth),
    stack: sizeStack(manifest, system, allowances, options.stackBytes),
    floatAbi: manifest.machine.floatAbi === 'hard' ? 'hard' : 'soft',
  };
  const { elf, ram, linker } = hasDrivers ? linkForeign(parts, drivers, options.ld) : linkOwn(parts);
  const flash = flashContents(readElf(elf));
  return {
    bytes: options.format === 'elf' ? elf : encodeFlash(flash, options.format, board),
    elf,
    report: {
      board: board.name,
      console,
      address: flash.address,
      flashBytes: flash.bytes.length,
      ramBytes: ram.spans.reduce((total, { size }) => total + size, 0),
      ram: ram.spans,
      stack: parts.stack.report,
      linker,
    },
  };
}

/** The start-up code, then the runtime. */
function systemObjects(
  { object, manifest }: Guest,
  drivers: Drivers,
  options: LinkOptions,
  program: Program,
): ElfFile[] {
  const { setup = [], uart, random } = options.board;
  const open = (objects: readonly ElfFile[]): string[] =>
    undefinedIn(objects).filter((name) => !drivers.defined.has(name));
  const system = startupModule(open([object]));
  const main = system.define('ingot_main', ['i32']);
  const steps = [
    ...setup,
    ...((consoleOf(options) === 'uart' && uart?.setup) || []),
    ...((random?.source === 'registers' && random.setup) || []),
  ];
  for (const step of steps) writeSetup(system, main, step);
  if (drivers.files.length > 0) system.call(main, 'ingot_start_drivers');
  if (drivers.defined.has(driverSetup)) system.call(main, driverSetup);
  system.call(main, initSymbol);
  program(system, main, manifest);

  const startup = compileSystem(system.finish(), manifest.machine, 'size');
  const wanted = [resetSymbol, ...open([object, startup]), ...drivers.wanted];
  const bindings = imageBindings(options, manifest.machine, drivers.defined);
  return [startup, ...runtimeObjects(wanted, bindings, manifest.machine)];
}

function afterHeader(board: Board, headerBytes: number): Board {
  const { origin, size } = board.flash;
  if (headerBytes % 128 !== 0 || headerBytes < 0 || (headerBytes > 0 && headerBytes >= size))
    throw new IngotError(
      'usage',
      `a header of ${headerBytes} bytes must be a multiple of 128, and less than the flash`,
    );
  return { ...board, flash: { origin: origin + headerBytes, size: size - headerBytes } };
}

function checkMachine(machine: Machine, board: Board): void {
  if (runsOn(machine, board)) return;
  throw new IngotError(
    'incompatible-object',
    `the object is for a ${machine.cpu} with FPU ${machine.fpu}, and ${board.name} has a ${board.cpu} with FPU ${board.fpu}`,
    { help: `transcode with --cpu ${board.cpu} --fpu ${board.fpu}` },
  );
}
