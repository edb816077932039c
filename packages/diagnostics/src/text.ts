/** Escapes what would let a name from an input steer a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u{${char.charCodeAt(0).toString(16)}}`);
}

const longestQuotation = 300;

export function quoted(name: string): string {
  return `\`${printable(name.length > longestQuotation ? `${name.slice(0, longestQuotation)}...` : name)}\``;
}

export function formatBytes(count: number): string {
  if (count < 1024) return `${count} ${count === 1 ? 'byte' : 'bytes'}`;
  return `${count % 1024 === 0 ? count / 1024 : (count / 1024).toFixed(1)} KiB`;
}

/** Reads a text file as editors save it: UTF-8 or UTF-16, marked or not, with any line ends. Undefined if it is not text. */
export function decodeText(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const encoding = littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    return undefined;
  }
}

/** Reads a size as people write it: 65536, 0x10000, 64K, 64KiB, 1M. */
export function parseSize(text: string): number | undefined {
  const [, digits, unit = ''] = /^(0x[\da-f_]+|\d[\d_]*) *(?:([kmg])i?b?|b)?$/i.exec(text.trim()) ?? [];
  const size = Number(digits?.replaceAll('_', '')) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase());
  return Number.isSafeInteger(size) ? size : undefined;
}
