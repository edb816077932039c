/** Several relocatable objects as one, which offers only chosen symbols and keeps only what they reach. */
import { required } from '@ingot/diagnostics';
import type { ElfFile, ElfSymbol, Section } from '@ingot/elf';
import { isDebugSection } from './image.js';
import { SymbolTable } from './symbols.js';

const isMappingSymbol = (name: string): boolean => name.startsWith('$');

/** `offered` maps each global symbol to the one that it stands for. `publish` gives the outside's name for a symbol. */
export function mergeObjects(
  objects: readonly ElfFile[],
  offered: ReadonlyMap<string, string>,
  publish: (name: string) => string,
): ElfFile {
  const table = new SymbolTable(objects);
  const definitions = [...offered].map(([name, target]) => ({
    name: publish(name),
    ...required(table.global(target), target),
  }));
  const debugging = objects.flatMap(({ sections }) => sections.filter(isDebugSection));
  const { sections: reached, missing } = table.reach([...definitions.map(({ section }) => section), ...debugging]);
  const kept = objects.flatMap(({ sections }) => sections.filter((section) => reached.has(section)));
  const indices = new Map(kept.map((section, i) => [section, i]));

  // Relocations name their symbols, so even local names must differ from all others.
  const absolutes = objects.flatMap(({ symbols }) => symbols.filter(({ section }) => section === 'absolute'));
  const isAbsolute = (name: string): boolean => absolutes.some((symbol) => symbol.name === name);
  const external = [...missing].filter((name) => !isAbsolute(name)).map(publish);
  const taken = new Set([...definitions.map(({ name }) => name), ...external]);
  const locals = new Map<ElfSymbol, ElfSymbol>();
  for (const { sections, symbols } of objects) {
    for (const symbol of symbols) {
      const section = typeof symbol.section === 'number' ? indices.get(sections[symbol.section]) : undefined;
      if (section === undefined) continue;
      let { name } = symbol;
      for (let count = 2; taken.has(name) && !isMappingSymbol(name); count++) name = `${symbol.name}.${count}`;
      taken.add(name);
      locals.set(symbol, { ...symbol, name, section, binding: 'local' });
    }
  }
  const relocated = (section: Section): Section => ({
    ...section,
    relocations: section.relocations.map((relocation) => {
      const { symbol } = relocation;
      const definition = table.resolve(section, symbol);
      const local = definition && locals.get(definition.symbol);
      return { ...relocation, symbol: local?.name ?? (isAbsolute(symbol) ? symbol : publish(symbol)) };
    }),
  });
  return {
    sections: [...kept.map(relocated), ...objects[0].sections.filter(({ kind }) => kind === 'attributes')],
    symbols: [
      ...locals.values(),
      ...absolutes,
      ...definitions.map(
        ({ name, symbol, section }): ElfSymbol => ({ ...symbol, name, section: indices.get(section) }),
      ),
      ...external.map((name): ElfSymbol => ({ name, value: 0, size: 0, type: 'none', binding: 'global' })),
    ],
  };
}
