/** The `.ingot.image` section: what `ingot run` must know about an image. */

import { noteSection, readAnyElf, type Section } from '@ingot/elf';
import { z } from 'zod';
import { type Board, isRiscV } from './board.js';
import type { Console } from './options.js';

export const imageSection = '.ingot.image';

const schema = z.object({
  version: z.literal(1),
  board: z.string(),
  qemuMachine: z
    .string()
    .regex(/^\w[\w.-]*$/)
    .optional(),
  /** Absent for Arm. */
  architecture: z.literal('riscv32').optional(),
  console: z.enum(['semihosting', 'uart', 'none']).default('semihosting'),
});

export type ImageNote = z.infer<typeof schema>;

export function imageNote(board: Board, console: Console): Section {
  const architecture = isRiscV(board.cpu) ? 'riscv32' : undefined;
  const note: ImageNote = { version: 1, board: board.name, qemuMachine: board.qemu?.machine, architecture, console };
  return noteSection(imageSection, note);
}

/** What an image says of the board that it was linked for. Undefined for one that Ingot did not link. */
export function imageBoard(bytes: Uint8Array): ImageNote | undefined {
  const note = readAnyElf(bytes).sections.find(({ name }) => name === imageSection);
  try {
    return note && schema.parse(JSON.parse(new TextDecoder().decode(note.bytes)));
  } catch {
    return undefined;
  }
}
