/** The `ar` format, in its GNU and BSD forms. */
import { IngotError } from '@ingot/diagnostics';

const magic = '!<arch>\n';
const thinMagic = '!<thin>\n';
const headerSize = 60;

const text = (bytes: Uint8Array, start: number, end: number): string =>
  String.fromCharCode(...bytes.subarray(start, end));

export function isArchive(bytes: Uint8Array): boolean {
  return [magic, thinMagic].includes(text(bytes, 0, magic.length));
}

/** The contents of every member, the archive's own tables among them. */
export function archiveMembers(bytes: Uint8Array): Uint8Array[] {
  if (text(bytes, 0, magic.length) === thinMagic) {
    throw new IngotError('incompatible-object', 'this is a thin archive, which only names its members', {
      help: 'make it again without the T flag of ar',
    });
  }
  const members: Uint8Array[] = [];
  for (let at = magic.length; at < bytes.length; ) {
    const start = at + headerSize;
    const end =
      start + Number(/^\d+ *`\n$/.test(text(bytes, at + 48, start)) ? text(bytes, at + 48, at + 58) : Number.NaN);
    if (!(end <= bytes.length)) throw new IngotError('malformed-input', 'the archive is truncated or damaged');
    const nameLength = Number(/^#1\/(\d+)/.exec(text(bytes, at, at + 16))?.[1] ?? 0);
    members.push(bytes.subarray(start + nameLength, end));
    at = end + (end % 2);
  }
  return members;
}
