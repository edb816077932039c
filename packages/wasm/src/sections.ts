export const preamble: readonly number[] = [0x00, 0x61, 0x73, 0x6d, 0x01, 0x00, 0x00, 0x00];

/** Section ids, in the order that the sections must take. */
export const Section = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  tag: 13,
  global: 6,
  export: 7,
  start: 8,
  element: 9,
  dataCount: 12,
  code: 10,
  data: 11,
} as const;

/** The bits of an element segment's first field. `explicit` on a segment that is not active means declared. */
export const ElementFlag = { inactive: 1, explicit: 2, expressions: 4 } as const;

/** What a file is, going by its first eight bytes. */
export function binaryKind(bytes: Uint8Array): 'module' | 'component' | undefined {
  if (!preamble.slice(0, 4).every((byte, i) => bytes[i] === byte)) return undefined;
  return bytes[6] === 1 ? 'component' : 'module';
}
