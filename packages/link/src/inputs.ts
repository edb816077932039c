/** Sorts the inputs into the one guest, and its drivers. */
import { decodeHostInterface, type HostInterface } from '@ingot/component';
import { IngotError, quoted } from '@ingot/diagnostics';
import { archiveMembers, type ElfFile, isArchive, isElf, readElf } from '@ingot/elf';
import { type Manifest, readManifest } from '@ingot/transcode';
import type { LinkInput } from './options.js';
import { definedIn, undefinedIn } from './symbols.js';

export interface Guest {
  readonly object: ElfFile;
  readonly manifest: Manifest;
  /** Absent for a plain core module. */
  readonly host?: HostInterface;
}

/** Objects and archives that some other compiler made. */
export interface Drivers {
  readonly files: readonly LinkInput[];
  readonly defined: ReadonlySet<string>;
  /** Those of `defined` that are more than a weak default. */
  readonly strong: ReadonlySet<string>;
  readonly wanted: readonly string[];
}

export function readInputs(inputs: readonly LinkInput[]): { guest: Guest; drivers: Drivers } {
  const guests: Guest[] = [];
  const files: LinkInput[] = [];
  const foreign: ElfFile[] = [];
  for (const input of inputs) {
    try {
      const objects = readObjects(input.bytes);
      const guest = isArchive(input.bytes) ? undefined : asGuest(objects[0]);
      if (guest) guests.push(guest);
      else files.push(input);
      if (!guest) foreign.push(...objects);
    } catch (error) {
      throw error instanceof IngotError ? error.within(input.name) : error;
    }
  }
  if (guests.length === 0) throw new IngotError('incompatible-object', 'no object was written by `ingot transcode`');
  if (guests.length > 1) {
    throw new IngotError('usage', `an image holds one guest object, and ${guests.length} were given`, {
      help: 'fuse the components first',
    });
  }
  const strong = definedIn(
    foreign.map((each) => ({ ...each, symbols: each.symbols.filter((s) => s.binding !== 'weak') })),
  );
  return { guest: guests[0], drivers: { files, defined: definedIn(foreign), strong, wanted: undefinedIn(foreign) } };
}

function readObjects(bytes: Uint8Array): ElfFile[] {
  const objects = (isArchive(bytes) ? archiveMembers(bytes).filter(isElf) : [bytes]).map(readElf);
  if (objects.some(({ entry }) => entry !== undefined))
    throw new IngotError('incompatible-object', 'this is a linked image, not an object');
  return objects;
}

function asGuest(object: ElfFile): Guest | undefined {
  const manifest = readManifest(object);
  if (!manifest) return undefined;
  // These go into linker scripts.
  const odd = manifest.regions.flatMap(({ symbol, spare }) => [symbol, spare]).find((name) => !/^\w+$/.test(name));
  if (odd !== undefined) throw new IngotError('incompatible-object', `a region is named ${quoted(odd)}`);
  const host = manifest.interface === undefined ? undefined : decodeHostInterface(Buffer.from(manifest.interface));
  return { object, manifest, host };
}
