/** Figures as the command and the page both write them. */
import { formatBytes } from '@ingot/diagnostics';

export const hex = (address: number): string => `0x${address.toString(16).padStart(8, '0')}`;

export const shortDigest = (digest: string): string => digest.slice(0, 12);

export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

export const percent = (part: number, whole: number): string => `${(whole > 0 ? (100 * part) / whole : 0).toFixed(1)}%`;

/** As `formatBytes`, but that a board's whole mebibytes are called so. */
export const formatSize = (bytes: number): string =>
  bytes > 0 && bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20} MiB` : formatBytes(bytes);

/** A statement's options or outcome, a row for each value. Options that are not set are left out. */
export function settingRows(settings: object, prefix = ''): [name: string, value: string][] {
  return Object.entries(settings).flatMap(([key, value]): [string, string][] => {
    const name = prefix + key;
    if (value === null) return [];
    if (name === 'board' && typeof value.name === 'string') return [[name, value.name]];
    if (Array.isArray(value)) return [[name, value.map(plainly).join(', ') || 'none']];
    return typeof value === 'object' && prefix === '' ? settingRows(value, `${name}.`) : [[name, plainly(value)]];
  });
}

function plainly(value: unknown): string {
  try {
    return typeof value === 'string' ? value : JSON.stringify(value);
  } catch {
    // JSON can be read at a depth at which it cannot be written.
    return '...';
  }
}
