/** Resolves symbols across objects, and finds the sections that the image can reach. */
import { IngotError, quoted } from '@ingot/diagnostics';
import type { ElfFile, ElfSymbol, Section } from '@ingot/elf';

export interface Definition {
  readonly symbol: ElfSymbol;
  readonly section: Section;
}

export class SymbolTable {
  private readonly globals = new Map<string, Definition>();
  /** For each section, the symbols of its own object. */
  private readonly scopes = new Map<Section, Map<string, Definition | ElfSymbol>>();

  constructor(objects: readonly ElfFile[]) {
    for (const { sections, symbols } of objects) {
      const scope = new Map<string, Definition | ElfSymbol>();
      for (const section of sections) this.scopes.set(section, scope);
      for (const symbol of symbols) {
        const definition =
          typeof symbol.section === 'number' ? { symbol, section: sections[symbol.section] } : undefined;
        scope.set(symbol.name, definition ?? symbol);
        if (!definition || symbol.binding === 'local') continue;
        if (this.globals.has(symbol.name))
          throw new IngotError('duplicate-symbol', `${quoted(symbol.name)} is defined twice`);
        this.globals.set(symbol.name, definition);
      }
    }
  }

  has(name: string): boolean {
    return this.globals.has(name);
  }

  alias(name: string, target: string): void {
    this.globals.set(name, this.globals.get(target) as Definition);
  }

  /** What a name means to a section. Undefined if no object defines it. */
  resolve(from: Section, name: string): Definition | undefined {
    const own = this.scopes.get(from)?.get(name);
    return own && 'symbol' in own ? own : this.globals.get(name);
  }

  /** The sections that a root leads to, and the names that they use and no object defines. */
  reach(root: Section): { sections: Set<Section>; missing: Set<string> } {
    const sections = new Set([root]);
    const missing = new Set<string>();
    for (const section of sections) {
      for (const { symbol } of section.relocations) {
        const definition = this.resolve(section, symbol);
        if (definition) sections.add(definition.section);
        else missing.add(symbol);
      }
    }
    return { sections, missing };
  }
}
