// Ways to damage an input. Most keep its outer layers whole, so that the damage reaches the parser of an inner one.
import { noteSection, readElf, writeElf } from '@ingot/elf';
import { Reader, Writer } from '@ingot/wasm';
import { parse, stringify } from 'smol-toml';

const edges = [0, 1, 2, 3, 4, 8, 63, 64, 127, 128, 255, 256, 65535, 65536, 2 ** 24, 2 ** 28, 2 ** 31 - 1, 2 ** 31];
const words = [...edges, 2 ** 32 - 4, 2 ** 32 - 1];

const spliced = (bytes, at, count, inserted = []) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(at + count)]);

function littleEndian(word) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(word);
  return bytes;
}

/** These keep the length, and so often keep an input valid. */
const tweaks = [
  (bytes, at, random) => spliced(bytes, at, 1, [bytes[at] ^ (1 << random.below(8))]),
  (bytes, at, random) => spliced(bytes, at, 1, [bytes[at] + random.pick([1, -1])]),
  (bytes, at, random) => spliced(bytes, at, 1, [random.pick([0, 1, 0x7f, 0x80, 0xff, random.word()])]),
  (bytes, at, random) => spliced(bytes, at, 1, [bytes[random.below(bytes.length)]]),
];
const overwrites = [...tweaks, (bytes, at, random) => spliced(bytes, at & ~3, 4, littleEndian(random.pick(words)))];
const changes = [
  ...tweaks,
  ...overwrites,
  (bytes, at, random) => spliced(bytes, at, 1, new Writer().u32(random.pick(words)).finish()),
  (bytes, at, random) => spliced(bytes, at, 1 + random.below(8)),
  (bytes, at, random) =>
    spliced(bytes, at, 0, bytes.subarray(random.below(bytes.length)).subarray(0, random.below(24))),
  (bytes, at, random) =>
    random.chance(50)
      ? bytes.subarray(0, at)
      : spliced(bytes, at, 0, Buffer.alloc(random.below(3000), bytes.subarray(at, at + 1 + random.below(3)))),
];

function applySome(given, random, kinds) {
  let bytes = Buffer.from(given);
  for (let left = random.pick([1, 1, 1, 2, 4]); left > 0 && bytes.length > 0; left--)
    bytes = random.pick(kinds)(bytes, random.below(bytes.length), random);
  return bytes;
}

export const mutateBytes = (bytes, random) => applySome(bytes, random, changes);

const oddTexts = [
  ...['', ' ', '\0', '\n', '\x1b[2J', '\u202e', '\ud800', 'é', '😀', '../..', '*/', '"', "'", '\\', '$(x)', '%'],
  ...['__proto__', 'constructor', 'length', 'toString', '-1', '1e999', '0x', '99999999999999999999', '4G', 'nan'],
  ...[
    '(',
    ')',
    '[',
    ']',
    '{',
    '}',
    ',',
    ':',
    '=',
    '\\u{110000}',
    'x'.repeat(5000),
    '['.repeat(5000),
    'a.'.repeat(5000),
  ],
];

export function mutateText(text, random) {
  if (random.chance(20)) return mutateBytes(Buffer.from(text), random);
  const tokens = text.match(/[\w-]+|\s+|./gs) ?? [];
  for (let left = random.pick([1, 1, 2, 3]); left > 0; left--) {
    const replacement = random.pick([random.pick(oddTexts), random.pick(tokens), random.pick(words), '']);
    tokens.splice(random.below(tokens.length + 1), random.pick([0, 1, 1]), replacement);
  }
  return Buffer.from(tokens.join(''));
}

function placesIn(holder) {
  return Object.entries(holder).flatMap(([key, value]) => [
    { holder, key },
    ...(typeof value === 'object' && value !== null ? placesIn(value) : []),
  ]);
}

/** A copy of JSON data with one part changed: to another of its type, to another part, or to something odd. */
export function mutateData(data, random) {
  const copy = structuredClone(data);
  const places = placesIn(copy);
  const { holder, key } = random.pick(places);
  const parts = places.map((place) => place.holder[place.key]);
  const value = holder[key];
  const alike = random.pick(parts.filter((part) => typeof part === typeof value));
  const odd =
    typeof value === 'number' ? random.pick([...words, value + 1, value - 1, 0.5, 2 ** 53 - 1]) : random.pick(oddTexts);
  const stranger = random.pick([null, true, -1, [], {}, random.pick(parts), [value, value]]);
  if (random.chance(85)) holder[key] = structuredClone(random.pick([alike, alike, odd, odd, stranger]));
  else if (Array.isArray(holder)) holder.splice(key, 1, ...random.pick([[], [value, value]]));
  else if (random.chance(60)) delete holder[key];
  else Object.defineProperty(holder, random.pick(oddTexts), { value, enumerable: true });
  return copy;
}

export const mutateJson = (text, random) =>
  random.chance(85) ? Buffer.from(JSON.stringify(mutateData(JSON.parse(text), random))) : mutateText(text, random);

export function mutateToml(text, random) {
  if (random.chance(40)) return mutateText(text, random);
  // TOML has no null, and no half of a surrogate pair.
  const data = JSON.stringify(mutateData(parse(text), random), (_, value) => value ?? 0);
  return Buffer.from(stringify(JSON.parse(data.replaceAll('\\ud800', ''))));
}

function sectionsOf(binary) {
  const [reader, sections] = [new Reader(binary.subarray(8)), []];
  while (!reader.atEnd) sections.push({ id: reader.byte(), contents: reader.sized().bytes });
  return sections;
}

function withSections(binary, sections) {
  const writer = new Writer(binary.length + 64).bytes(binary.subarray(0, 8));
  for (const { id, contents } of sections) writer.byte(id).sized(contents);
  return writer.finish();
}

function mutateBodies(contents, random) {
  const [reader, writer] = [new Reader(contents), new Writer()];
  const bodies = reader.vector(() => reader.sized().bytes);
  const chosen = random.pick(bodies);
  return writer.vector(bodies, (body) => writer.sized(body === chosen ? mutateBytes(body, random) : body)).finish();
}

/** A module or component, with the length of everything around the damage put right. */
export function mutateWasm(binary, random) {
  const sections = sectionsOf(binary);
  if (sections.length === 0 || random.chance(5)) return mutateBytes(binary, random);
  const [at, other] = [random.below(sections.length), random.pick(sections)];
  if (random.chance(6))
    return withSections(binary, sections.toSpliced(at, ...random.pick([[1], [0, other], [1, other]])));
  // The larger of two, since most of a format is in its large sections.
  const section = other.contents.length > sections[at].contents.length ? other : sections[at];
  const inner = binary[6] === 1 ? { 1: mutateWasm, 4: mutateWasm } : { 10: mutateBodies };
  section.contents = (inner[section.id] ?? mutateBytes)(section.contents, random);
  return withSections(binary, sections);
}

/** A module, with the damage in one of its custom sections. */
export function mutateCustomSection(binary, prefix, mutate, random) {
  const sections = sectionsOf(binary);
  const section = random.pick(
    sections.filter(({ id, contents }) => id === 0 && new Reader(contents).name().startsWith(prefix)),
  );
  const reader = new Reader(section.contents);
  section.contents = new Writer()
    .name(reader.name())
    .bytes(mutate(Buffer.from(reader.rest()), random))
    .finish();
  return withSections(binary, sections);
}

/** Damage in place: to the file's header, to a section's header, or to a section's contents. */
export function mutateElf(given, random) {
  const file = Buffer.from(given);
  if (random.chance(5)) return mutateBytes(file, random);
  const header = file.readUInt32LE(32) + 40 * random.below(file.readUInt16LE(48));
  const contents = [file.readUInt32LE(header + 16), file.readUInt32LE(header + 20)];
  const [start, length] = random.chance(8) ? [0, 116] : random.pick([[header, 40], contents, contents]);
  const part = file.subarray(start, start + length);
  applySome(part, random, overwrites).copy(part);
  return file;
}

/** An ELF file, with the damage in the JSON of one note. A manifest's `interface` is JSON in turn. */
export function mutateNote(bytes, name, random) {
  const file = readElf(bytes);
  const sections = file.sections.map((section) => {
    if (section.name !== name) return section;
    const note = JSON.parse(Buffer.from(section.bytes));
    const isInner = note.interface && random.chance(50);
    return noteSection(
      name,
      isInner ? { ...note, interface: `${mutateJson(note.interface, random)}` } : mutateData(note, random),
    );
  });
  return writeElf({ ...file, sections });
}
