/** A guest and the runtime that it needs as one relocatable object, for a firmware that someone else links. */
import { IngotError, required, unsupported } from '@ingot/diagnostics';
import { type ElfFile, type Section, writeElf } from '@ingot/elf';
import { initSymbol, stackLimitSymbol } from '@ingot/transcode';
import { checkPrefix, exportSymbols, prefixed } from './abi.js';
import { resolveImports } from './imports.js';
import { type Guest, readInputs } from './inputs.js';
import { type Region, regionsOf, stackTopSymbol } from './layout.js';
import { mergeObjects } from './merge.js';
import type { LibraryOptions, LibraryReport, LinkInput } from './options.js';
import { compileSystem, runtimeObjects } from './runtime-objects.js';
import { libraryBindings } from './services.js';
import { driverStack, type Stack, sizeStack, stackAlign } from './stack.js';
import { startupModule } from './startup.js';
import { renameSymbols, undefinedIn } from './symbols.js';

const recursionStack = 4096;

const nothing = 'ingot_nothing';

/** What generated bindings, and drivers written by hand, may call. */
const hostInterface = [
  'ingot_try',
  'ingot_trap',
  ...['pointer', 'value', 'handle', 'scratch'].map((kind) => `ingot_trap_${kind}`),
  ...['array', 'string', 'allocate'].map((name) => `ingot_guest_${name}`),
  ...['open', 'borrow', 'take'].map((name) => `ingot_handle_${name}`),
  'ingot_handles_returned',
];

export function linkLibrary(
  inputs: readonly LinkInput[],
  options: LibraryOptions,
): { bytes: Uint8Array; report: LibraryReport } {
  const { prefix } = options;
  checkPrefix(prefix);
  const { guest: given, drivers } = readInputs(inputs);
  if (drivers.files.length > 0) {
    throw new IngotError('usage', `a library holds only the guest, and ${drivers.files[0].name} is a driver`, {
      help: 'link the drivers into the firmware, beside the library',
    });
  }
  const { manifest } = given;
  const targets = resolveImports(given, new Set(), true);
  const guest = { ...given, object: renameSymbols(given.object, (name) => targets.get(name) ?? name) };
  const startup = startupObject(guest);
  const usesOwnStack = manifest.stack.cycle !== undefined || options.stackBytes !== undefined;
  const wanted = ['ingot_library_init', ...hostInterface, ...undefinedIn([guest.object, startup])];
  const system = [startup, ...runtimeObjects(wanted, libraryBindings(options, usesOwnStack), manifest.machine)];
  const allowances = {
    recursion: recursionStack,
    drivers: usesOwnStack && manifest.imports.length > 0 ? driverStack : 0,
  };
  const stack = sizeStack(manifest, system, allowances, options.stackBytes);

  const offered: [string, string][] = [
    ['ingot_init', 'ingot_library_init'],
    ...hostInterface.map((name): [string, string] => [name, name]),
    ...exportsOf(guest),
  ];
  const merged = mergeObjects(
    [
      withGrowth(guest.object, regionsOf(guest, options.growth)),
      ...system,
      ...(usesOwnStack ? [stackObject(stack)] : []),
    ],
    new Map(offered),
    (name) => prefixed(name, prefix),
  );
  const total = (...kinds: Section['kind'][]): number =>
    merged.sections.reduce((sum, { kind, size }) => sum + (kinds.includes(kind) ? size : 0), 0);
  return {
    bytes: writeElf(merged),
    report: {
      prefix,
      flashBytes: total('code', 'constant'),
      ramBytes: total('zero'),
      stack: { ...stack.report, bytes: usesOwnStack ? stack.report.bytes : 0 },
      needs: undefinedIn([merged]).sort(),
    },
  };
}

function startupObject({ object, manifest }: Guest): ElfFile {
  const system = startupModule(undefinedIn([object]));
  const main = system.call(system.define('ingot_main'), initSymbol);
  const initialize = manifest.exports.find(({ name }) => name === '_initialize');
  if (initialize?.signature.params.length === 0 && initialize.signature.results.length === 0)
    system.call(main, initialize.symbol);
  system.define(nothing);
  system.pointer(system.define('ingot_busy_message', ['i32']), 'text', 'trap: the instance is already running\n');
  system.pointer(system.define('ingot_ended_message', ['i32']), 'text', 'trap: the instance needs to be initialized\n');
  return compileSystem(system.finish(), manifest.machine, 'size');
}

/** Each public symbol for the guest's exports, with the symbol that it stands for. */
function exportsOf({ manifest: { exports }, host }: Guest): [string, string][] {
  if (!host) return exports.map(({ symbol }) => [symbol, symbol]);
  const named = (wanted?: string): (typeof exports)[number] | undefined => exports.find(({ name }) => name === wanted);
  return host.exports.flatMap(({ name, type, encoding, postReturn }): [string, string][] => {
    if (encoding !== 'utf8') throw unsupported(`a library whose exports take ${encoding} strings`);
    const { symbol, caller = nothing } = required(named(name), `export ${name}`);
    const symbols = exportSymbols(name, type);
    return [
      [symbols.call, symbol],
      [symbols.caller, caller],
      [symbols.postReturn, named(postReturn)?.symbol ?? nothing],
    ];
  });
}

/** There is no spare RAM to share out, so a memory grows only by its budget. */
function withGrowth({ sections, symbols }: ElfFile, regions: readonly Region[]): ElfFile {
  const budgetOf = (section: Section): number => regions.find((region) => region.section === section)?.budget ?? 0;
  return {
    sections: sections.map((section) => ({ ...section, size: section.size + budgetOf(section) })),
    symbols: symbols.map((symbol) => {
      const region = regions.find(({ description }) => description.spare === symbol.name);
      return region ? { ...symbol, section: 'absolute', value: region.budget ?? 0, binding: 'local' } : symbol;
    }),
  };
}

function stackObject({ report: { bytes: size }, reserve }: Stack): ElfFile {
  const marks = { [stackTopSymbol]: size, [stackLimitSymbol]: reserve };
  return {
    sections: [
      { name: '.bss.ingot.stack', kind: 'zero', align: stackAlign, size, bytes: new Uint8Array(), relocations: [] },
    ],
    symbols: Object.entries(marks).map(([name, value]) => ({
      name,
      section: 0,
      value,
      size: 0,
      type: 'none',
      binding: 'global',
    })),
  };
}
