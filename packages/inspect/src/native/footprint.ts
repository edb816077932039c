import { type ElfFile, isLoaded, type Section } from '@ingot/elf';

export const isInFlash = (section: Section): boolean =>
  isLoaded(section) && section.kind !== 'zero' && section.size > 0;
export const isInRam = ({ kind, size }: Section): boolean => (kind === 'zero' || kind === 'data') && size > 0;

/** Where a section's bytes are stored. */
export const storedAt = ({ loadAddress, address = 0 }: Section): number => loadAddress ?? address;

export interface Footprint {
  /** Of an image: where its first byte goes. */
  readonly flashAddress?: number;
  readonly flashBytes: number;
  /** At start, before any memory grows. */
  readonly ramBytes: number;
}

/** An image's flash includes the gaps between its sections. */
export function footprintOf({ sections, entry }: ElfFile): Footprint {
  const total = (parts: readonly Section[]): number => parts.reduce((bytes, { size }) => bytes + size, 0);
  const [stored, ramBytes] = [sections.filter(isInFlash), total(sections.filter(isInRam))];
  if (entry === undefined || stored.length === 0) return { flashBytes: total(stored), ramBytes };
  const flashAddress = Math.min(...stored.map(storedAt));
  const end = Math.max(...stored.map((section) => storedAt(section) + section.size));
  return { flashAddress, flashBytes: end - flashAddress, ramBytes };
}
