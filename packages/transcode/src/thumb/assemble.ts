import { internalError } from '@ingot/diagnostics';
import type { Relocation } from '@ingot/elf';
import { addRow, type LineRow } from '@ingot/wasm';
import type { FrameRow } from './dwarf.js';
import type { Piece } from './pieces.js';

export interface Assembled {
  readonly bytes: Uint8Array;
  readonly relocations: Relocation[];
  readonly lines: LineRow[];
  readonly frames: FrameRow[];
  /** The spans that hold data rather than instructions. */
  readonly data: [start: number, end: number][];
}

const nop = 0xbf00;

/** Starts every piece in its shortest form, and lengthens those that do not reach until all do. */
export function assemble(pieces: readonly Piece[]): Assembled {
  const chosen = new Uint8Array(pieces.length);
  const offsets = new Uint32Array(pieces.length);
  let size = 0;
  for (let changed = true; changed; ) {
    size = 0;
    for (const [i, { forms, label, wordAligned }] of pieces.entries()) {
      offsets[i] = wordAligned ? (size + 3) & ~3 : size;
      if (label) label.offset = offsets[i];
      size = offsets[i] + forms[chosen[i]].size;
    }
    changed = false;
    for (const [i, { forms }] of pieces.entries()) {
      if (chosen[i] + 1 === forms.length || forms[chosen[i]].encode(offsets[i])) continue;
      chosen[i]++;
      changed = true;
    }
  }

  const halfwords = new Uint16Array(size / 2).fill(nop);
  const relocations: Relocation[] = [];
  const data: Assembled['data'] = [];
  for (const [i, { forms, relocation }] of pieces.entries()) {
    const form = forms[chosen[i]];
    const encoding = form.encode(offsets[i]);
    if (encoding?.length !== form.size / 2)
      throw internalError(`the instruction at offset ${offsets[i]} cannot reach its target`);
    halfwords.set(encoding, offsets[i] / 2);
    if (relocation) relocations.push({ offset: offsets[i], ...relocation });
    if (!form.data) continue;
    const last = data.at(-1);
    if (last?.[1] === offsets[i] + form.data[0]) last[1] = offsets[i] + form.data[1];
    else data.push([offsets[i] + form.data[0], offsets[i] + form.data[1]]);
  }
  const bytes = Buffer.alloc(size);
  for (const [i, halfword] of halfwords.entries()) bytes.writeUInt16LE(halfword, 2 * i);
  return { bytes, relocations, data, ...describe(pieces, offsets, size) };
}

function describe(pieces: readonly Piece[], offsets: Uint32Array, size: number): Pick<Assembled, 'lines' | 'frames'> {
  const lines: LineRow[] = [];
  const frames: FrameRow[] = [];
  for (const [i, { source, frame }] of pieces.entries()) {
    // The prologue belongs to the function's first line, and is a row of its own so that a debugger can step past it.
    if (lines.length > 0) addRow(lines, offsets[i], source);
    else if (source?.line) lines.push({ ...source, offset: 0 }, { ...source, offset: offsets[i] });
    if (frame && frame.depth !== (frames.at(-1)?.depth ?? 0)) frames.push({ ...frame, offset: offsets[i + 1] ?? size });
  }
  return { lines, frames };
}
