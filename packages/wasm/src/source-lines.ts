/**
 * Where code came from. Each body carries its own lines, so they follow it through every renumbering. In a file they
 * are the `ingot.lines` section: a version, the source files, and for each function its rows of offset, file and line.
 */
import { IngotError } from '@ingot/diagnostics';
import type { Module } from './module.js';
import { Reader } from './reader.js';
import { Writer } from './writer.js';

export interface SourceLine {
  readonly file: string;
  /** Zero for code that belongs to no line. */
  readonly line: number;
}

/** It holds for the code from `offset` up to the next row. */
export interface LineRow extends SourceLine {
  readonly offset: number;
}

export const linesSectionName = 'ingot.lines';
const formatVersion = 1;

export const sameLine = (a: SourceLine | undefined, b: SourceLine | undefined): boolean =>
  a?.line === b?.line && a?.file === b?.file;

/** Adds a row, unless it says nothing new. Offsets must not decrease. */
export function addRow(rows: LineRow[], offset: number, source: SourceLine | undefined): void {
  if (!source) return;
  if (rows.at(-1)?.offset === offset) rows.pop();
  if (!sameLine(rows.at(-1), source)) rows.push({ offset, file: source.file, line: source.line });
}

/** Gives a function to call with offsets that never decrease, which gives the line at each. */
export function lineCursor(rows: readonly LineRow[] = []): (offset: number) => SourceLine | undefined {
  let next = 0;
  return (offset) => {
    while (next < rows.length && rows[next].offset <= offset) next++;
    return next > 0 ? rows[next - 1] : undefined;
  };
}

/** Empty if no function has lines. */
export function encodeLines({ functions }: Module): Uint8Array {
  const described = functions.flatMap(({ body }, index) => (body?.lines?.length ? [{ index, rows: body.lines }] : []));
  if (described.length === 0) return new Uint8Array();
  const files = new Map(
    [...new Set(described.flatMap(({ rows }) => rows.map(({ file }) => file)))].map((file, i) => [file, i]),
  );
  const writer = new Writer().u32(formatVersion);
  writer.vector([...files.keys()], (file) => writer.name(file));
  writer.vector(described, ({ index, rows }) =>
    writer.u32(index).vector(rows, ({ offset, file, line }) =>
      writer
        .u32(offset)
        .u32(files.get(file) ?? 0)
        .u32(line),
    ),
  );
  return writer.finish();
}

/** Like names, lines do not make a module invalid: a section that is damaged, or of a later version, is read no further. */
export function applyLines({ functions }: Module, section: Uint8Array): void {
  const reader = new Reader(section);
  try {
    if (reader.u32() !== formatVersion) return;
    const files = reader.vector(() => reader.name());
    reader.vector(() => {
      const index = reader.u32();
      const lines = reader.vector(() => ({
        offset: reader.u32(),
        file: files[reader.u32()] ?? '',
        line: reader.u32(),
      }));
      const { body } = functions[index] ?? {};
      if (body)
        functions[index] = { ...functions[index], body: { ...body, lines: lines.sort((a, b) => a.offset - b.offset) } };
    });
  } catch (error) {
    if (!(error instanceof IngotError)) throw error;
  }
}
