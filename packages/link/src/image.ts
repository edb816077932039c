/** The executable: the vector table, and all the flash as one relocated section. */
import {
  applyRelocation,
  type ElfFile,
  type ElfSymbol,
  noteSection,
  RelocationType,
  readElf,
  type Section,
  writeElf,
} from '@ingot/elf';
import { z } from 'zod';
import type { Board } from './board.js';
import { type Layout, stackTopSymbol } from './layout.js';
import type { SymbolTable } from './symbols.js';

const imageSection = '.ingot.image';
const imageNote = z.object({ version: z.literal(1), board: z.string(), qemuMachine: z.string().optional() });
const resetSymbol = 'ingot_reset';
const systemExceptions = 14;

export function vectorTable(): Section {
  const handlers = [stackTopSymbol, resetSymbol, ...Array(systemExceptions).fill('ingot_trap_fault')];
  const relocations = handlers.map((symbol, i) => ({ offset: 4 * i, type: RelocationType.absolute32, symbol }));
  return {
    name: '.vectors',
    kind: 'constant',
    align: 128,
    size: 4 * handlers.length,
    bytes: new Uint8Array(4 * handlers.length),
    relocations,
  };
}

export function writeImage(
  objects: readonly ElfFile[],
  table: SymbolTable,
  layout: Layout,
  board: Board,
  floatAbi: ElfFile['floatAbi'],
): Uint8Array {
  const { addresses } = layout;
  const flash = Buffer.alloc(layout.flashBytes);
  for (const [section, address] of addresses) {
    if (section.kind === 'zero') continue;
    const bytes = flash.subarray(address - board.flash.origin).subarray(0, section.size);
    bytes.set(section.bytes);
    for (const relocation of section.relocations) {
      const definition = table.resolve(section, relocation.symbol);
      const target = definition
        ? (addresses.get(definition.section) ?? 0) + definition.symbol.value
        : (layout.symbols.get(relocation.symbol) ?? 0);
      applyRelocation(bytes, address, relocation, target);
    }
  }

  const none = { bytes: new Uint8Array(), relocations: [] };
  const sections: Section[] = [
    {
      name: '.text',
      kind: 'code',
      align: 128,
      size: flash.length,
      bytes: flash,
      relocations: [],
      address: board.flash.origin,
    },
    ...layout.ram.map(
      ({ name, address, size }): Section => ({
        name: name === 'variables' ? '.bss' : `.${name}`,
        kind: 'zero',
        align: 16,
        address,
        size,
        ...none,
      }),
    ),
    ...objects[0].sections.filter(({ kind }) => kind === 'attributes'),
    noteSection(imageSection, { version: 1, board: board.name, qemuMachine: board.qemu?.machine } satisfies z.infer<
      typeof imageNote
    >),
  ];
  const symbols = objects.flatMap((object) =>
    object.symbols.flatMap((symbol): ElfSymbol[] => {
      const owner = typeof symbol.section === 'number' ? object.sections[symbol.section] : undefined;
      const address = owner && addresses.get(owner);
      if (!owner || address === undefined) return [];
      const section = owner.kind === 'zero' ? 1 + layout.ram.findLastIndex((span) => span.address <= address) : 0;
      return [{ ...symbol, section, value: address + symbol.value }];
    }),
  );
  const dataMarks = [...addresses].flatMap(([{ kind }, value]): ElfSymbol[] =>
    kind === 'constant' ? [{ name: '$d', section: 0, value, size: 0, type: 'none', binding: 'local' }] : [],
  );
  return writeElf({ sections, symbols: [...dataMarks, ...symbols], entry: flash.readUInt32LE(4), floatAbi });
}

/** What an image says of the board that it was linked for. Undefined for one that Ingot did not link. */
export function imageBoard(bytes: Uint8Array): z.infer<typeof imageNote> | undefined {
  const note = readElf(bytes).sections.find(({ name }) => name === imageSection);
  try {
    return note && imageNote.parse(JSON.parse(new TextDecoder().decode(note.bytes)));
  } catch {
    return undefined;
  }
}
