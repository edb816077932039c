/**
 * Gives every section an address. Flash holds the vector table, the code and the constants. RAM holds, from the bottom,
 * the native stack, so that overflowing it could only fault; the variables that start-up clears; and the guest's tables
 * and memories, each followed by its share of whatever RAM is left to grow into.
 */
import { formatBytes, IngotError } from '@ingot/diagnostics';
import { alignUp, type Section } from '@ingot/elf';
import { type Manifest, stackLimitSymbol } from '@ingot/transcode';
import type { Board } from './board.js';

export interface Region {
  readonly description: Manifest['regions'][number];
  readonly section: Section;
}

export interface Demands {
  readonly flash: readonly Section[];
  readonly variables: readonly Section[];
  readonly regions: readonly Region[];
  /** The stack that may be used after the last check. */
  readonly stackDepth: number;
  readonly recurses: boolean;
}

export interface Span {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Room after it, to grow into. */
  readonly spare: number;
}

export interface Layout {
  readonly addresses: ReadonlyMap<Section, number>;
  /** The symbols that the linker itself defines. */
  readonly symbols: ReadonlyMap<string, number>;
  readonly flashBytes: number;
  readonly ram: readonly Span[];
}

export const stackTopSymbol = 'ingot_stack_top';
const regionAlign = 16;
/** What the processor pushes on an exception, with the FPU's registers. */
const exceptionFrame = 104;
const mostTableGrowth = 16 * 1024;

/** Recursion gets a sixteenth of the RAM. */
function stackSize({ stackDepth, recurses }: Demands, board: Board): number {
  return alignUp(stackDepth + exceptionFrame + (recurses ? Math.min(board.ram.size / 16, 256 * 1024) : 0), regionAlign);
}

export function layOut(demands: Demands, board: Board): Layout {
  const addresses = new Map<Section, number>();
  const pack = (sections: readonly Section[], start: number): number =>
    sections.reduce((end, section) => {
      addresses.set(section, alignUp(end, section.align));
      return alignUp(end, section.align) + section.size;
    }, start);

  const flashBytes = pack(demands.flash, board.flash.origin) - board.flash.origin;
  if (flashBytes > board.flash.size) {
    throw new IngotError(
      'flash-too-small',
      `the image needs ${formatBytes(flashBytes)} of flash, and ${board.name} has ${formatBytes(board.flash.size)}`,
      {
        help: 'build with -Os',
      },
    );
  }

  const stack: Span = { name: 'stack', address: board.ram.origin, size: stackSize(demands, board), spare: 0 };
  const bssStart = stack.address + stack.size;
  const bssEnd = alignUp(pack(demands.variables, bssStart), regionAlign);
  const ram = [stack, { name: 'variables', address: bssStart, size: bssEnd - bssStart, spare: 0 }];
  const needed = demands.regions.reduce(
    (total, { section }) => total + alignUp(section.size, regionAlign),
    bssEnd - board.ram.origin,
  );
  if (needed > board.ram.size) {
    const parts = [
      ...ram,
      ...demands.regions.map(({ description }) => ({ name: description.symbol, size: description.size })),
    ];
    throw new IngotError(
      'memory-too-large',
      `the program needs ${formatBytes(needed)} of RAM, and ${board.name} has ${formatBytes(board.ram.size)}`,
      {
        notes: parts.map(({ name, size }) => `${formatBytes(size)} for ${name}`),
        help: "shrink the guest's initial memory, for example by linking it with -z stack-size=8192",
      },
    );
  }

  const symbols = new Map([
    [stackTopSymbol, bssStart],
    [stackLimitSymbol, stack.address + demands.stackDepth + exceptionFrame],
    ['ingot_bss_start', bssStart],
    ['ingot_bss_end', bssEnd],
  ]);
  const spares = shareOut(demands.regions, board.ram.size - needed);
  let address = bssEnd;
  for (const region of demands.regions) {
    const { symbol: name, size, spare: spareSymbol } = region.description;
    const spare = spares.get(region) ?? 0;
    addresses.set(region.section, address);
    symbols.set(spareSymbol, spare);
    ram.push({ name, address, size, spare });
    address += alignUp(size + spare, regionAlign);
  }
  return { addresses, symbols, flashBytes, ram };
}

/** Equal shares in whole units, with what a modest region leaves going to the others. */
function shareOut(regions: readonly Region[], free: number): Map<Region, number> {
  const appetite = ({ description: { kind, size, maxSize } }: Region): number =>
    Math.min(maxSize - size, kind === 'table' ? mostTableGrowth : Number.POSITIVE_INFINITY);
  const growing = regions.filter((region) => appetite(region) > 0).sort((a, b) => appetite(a) - appetite(b));
  const shares = new Map<Region, number>();
  let left = free;
  for (const [i, region] of growing.entries()) {
    const step = Math.max(region.description.unit, regionAlign);
    const share = Math.min(appetite(region), Math.floor(left / (growing.length - i) / step) * step);
    shares.set(region, share);
    left -= alignUp(share, regionAlign);
  }
  return shares;
}
