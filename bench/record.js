// The recorded instruction counts and sizes, which no change may exceed without recording them again.
import { readFileSync, writeFileSync } from 'node:fs';

const path = new URL('./recorded.json', import.meta.url);
/** The counter is read to 40 instructions, so a count may be off by one tick. */
const tolerance = (name) => (name.endsWith('instructions') ? 40 : 0);

/** The figures of a report that are Ingot's own and do not depend on the machine. */
export function figuresOf({ programs, split, smallestImage }) {
  const figures = { 'smallest image bytes': smallestImage, 'three components instructions': split?.components };
  for (const [name, { speed, size }] of Object.entries(programs)) {
    figures[`${name} checked instructions`] = speed.ingot.instructions;
    figures[`${name} unchecked instructions`] = speed['ingot unchecked'].instructions;
    figures[`${name} C target instructions`] = speed['C target'].instructions;
    figures[`${name} -Os flash bytes`] = size.ingot.flash;
  }
  return Object.fromEntries(Object.entries(figures).filter(([, figure]) => figure !== undefined));
}

export const readRecord = () => JSON.parse(readFileSync(path, 'utf8'));
export const writeRecord = (figures) => writeFileSync(path, `${JSON.stringify(figures, null, 2)}\n`);

export function growthPast(record, figures) {
  return Object.entries(figures)
    .filter(([name, figure]) => !(figure <= record[name] + tolerance(name)))
    .map(([name, figure]) => `${name}: ${figure}, and ${record[name] ?? 'nothing'} is recorded`);
}
