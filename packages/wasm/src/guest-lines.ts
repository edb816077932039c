import { readLineSequences } from './dwarf-lines.js';
import type { Module } from './module.js';
import { addRow, type LineRow } from './source-lines.js';

/**
 * Gives each body the lines that a toolchain's DWARF has for it. There an address is an offset into the contents of the
 * code section, of which each body's code must still be a view.
 */
export function applyDwarfLines({ functions, customs }: Module, codeSection: Uint8Array): void {
  const section = (name: string): Uint8Array | undefined => customs.find((custom) => custom.name === name)?.bytes;
  const line = section('.debug_line');
  if (!line) return;
  const sequences = readLineSequences({
    line,
    strings: section('.debug_str'),
    lineStrings: section('.debug_line_str'),
  });
  // A linker leaves the rows of a function that it dropped at address zero, or past the end.
  const rows = sequences
    .filter((sequence) => sequence.rows[0]?.offset > 0 && sequence.end <= codeSection.length)
    .flatMap((sequence) => sequence.rows)
    .sort((a, b) => a.offset - b.offset);
  let next = 0;
  for (const [index, func] of functions.entries()) {
    if (!func.body) continue;
    const start = func.body.code.byteOffset - codeSection.byteOffset;
    const lines: LineRow[] = [];
    for (; rows[next]?.offset < start + func.body.code.length; next++)
      addRow(lines, Math.max(rows[next].offset - start, 0), rows[next]);
    if (lines.length > 0) functions[index] = { ...func, body: { ...func.body, lines } };
  }
}
