/** The names that guests gave their functions. Symbols cannot hold them, so they are in the debugging information. */
import { IngotError } from '@ingot/diagnostics';
import type { ElfFile } from '@ingot/elf';
import { Reader, readTerminated } from '@ingot/wasm';

export interface DebugName {
  readonly name: string;
  /** In an image, the function's address. In an object, its symbol. */
  readonly place: number | string;
}

const unitHeaderBytes = 7;
const unitOpening = Buffer.from('\x01Ingot\0');

/** In the order of the objects that were linked. Ingot writes one unit a function, and those of others are passed over. */
export function debugNamesOf({ sections }: ElfFile): DebugName[] {
  const section = sections.find(({ name }) => name === '.debug_info');
  const symbolAt = new Map(section?.relocations.map(({ offset, symbol }) => [offset, symbol]));
  const reader = new Reader(section?.bytes ?? new Uint8Array());
  const word = (): number => Number(reader.littleEndian(4));
  const names: DebugName[] = [];
  try {
    while (!reader.atEnd) {
      const end = word() + reader.position;
      reader.take(unitHeaderBytes);
      if (unitOpening.equals(reader.bytes.subarray(reader.position, reader.position + unitOpening.length))) {
        reader.take(unitOpening.length);
        const [_file, _lines] = [readTerminated(reader), word()];
        const [label, address] = [symbolAt.get(reader.position), word()];
        const [_size, _abbreviation] = [word(), reader.byte()];

        names.push({ name: readTerminated(reader), place: label?.replace(/^\.L/, '') ?? address });
      }
      if (end < reader.position || end > reader.bytes.length) break;
      reader.position = end;
    }
  } catch (error) {
    if (!(error instanceof IngotError)) throw error;
  }
  return names;
}
