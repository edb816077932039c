import { IngotError, quoted } from '@ingot/diagnostics';
import { type Relocation, RelocationType } from './object.js';

/** Patches `bytes`, which will lie at `base`, now that the relocation's symbol is known to be at `target`. */
export function applyRelocation(
  bytes: Buffer,
  base: number,
  { offset, type, symbol }: Relocation,
  target: number,
): void {
  if (offset + 4 > bytes.length)
    throw new IngotError('malformed-input', `a reference to ${quoted(symbol)} lies outside its section`);
  if (type === RelocationType.absolute32) {
    bytes.writeUInt32LE((bytes.readUInt32LE(offset) + target) >>> 0, offset);
    return;
  }
  if (type !== RelocationType.thumbCall && type !== RelocationType.thumbJump24) {
    throw new IngotError(
      'incompatible-object',
      `relocation type ${type}, against ${quoted(symbol)}, is not one that Ingot writes`,
    );
  }
  const [first, second] = [bytes.readUInt16LE(offset), bytes.readUInt16LE(offset + 2)];
  const distance = (target & ~1) + branchDistance(first, second) - (base + offset);
  if (distance < -(2 ** 24) || distance >= 2 ** 24)
    throw new IngotError('flash-too-small', `${quoted(symbol)} is out of a branch's 16 MiB reach`);
  const sign = (distance >> 24) & 1;
  const flipped = (bit: number): number => ((distance >> bit) ^ sign ^ 1) & 1;
  bytes.writeUInt16LE((first & 0xf800) | (sign << 10) | ((distance >> 12) & 0x3ff), offset);
  bytes.writeUInt16LE(
    (second & 0xd000) | (flipped(23) << 13) | (flipped(22) << 11) | ((distance >> 1) & 0x7ff),
    offset + 2,
  );
}

function branchDistance(first: number, second: number): number {
  const sign = (first >> 10) & 1;
  const flipped = (bit: number): number => ((second >> bit) ^ sign ^ 1) & 1;
  return -(sign << 24) | (flipped(13) << 23) | (flipped(11) << 22) | ((first & 0x3ff) << 12) | ((second & 0x7ff) << 1);
}
