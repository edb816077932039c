/** The fused module's imports and exports: wit-component's core names and flat signatures, and a record of their WIT. */
import { type FuncType, type HostExport, type HostImport, type HostInterface, passagesOf } from '@ingot/component';
import type { ImportName, Module } from '@ingot/wasm';
import type { CoreLinker } from './core-linker.js';
import type { CoreItem, HostFunction, LiftedFunction, Options, Resource } from './plan.js';

export class HostBoundary {
  private readonly linker: CoreLinker;
  private readonly imports: (HostImport & { readonly core: CoreItem })[] = [];
  private readonly exports: HostExport[] = [];
  private readonly supportNames = new Map<string, string>();
  private readonly takenNames: Set<string>;

  constructor(linker: CoreLinker, exportNames: Iterable<string>) {
    this.linker = linker;
    this.takenNames = new Set(exportNames);
  }

  /** Makes `core` the import of a host function. Imports that agree in everything are merged. */
  import(core: CoreItem, { name, type }: Omit<HostFunction, 'origin'>, options?: Options): void {
    const needs = this.describeOptions(type, 'result', options);
    const siblings = this.imports.filter((other) => other.module === name.module && other.function === name.name);
    const twin = siblings.find(
      (other) => other.memory === needs.memory && other.realloc === needs.realloc && other.encoding === needs.encoding,
    );
    if (twin) {
      this.linker.aliasFunction(core, twin.core);
      return;
    }
    const coreName: ImportName = { module: name.module, name: numbered(name.name, siblings.length) };
    this.linker.defineFunction(core, { import: coreName });
    this.imports.push({ ...coreName, function: name.name, type, ...needs, core });
  }

  importDrop(core: CoreItem, resource: Resource & { origin: 'host' }): void {
    const type: FuncType = { kind: 'func', params: [{ label: 'self', type: { shape: { kind: 'own', resource } } }] };
    this.import(core, { name: { module: resource.module, name: `[resource-drop]${resource.name}` }, type });
  }

  export(name: string, { core, type, options }: LiftedFunction): void {
    this.linker.export(name, core);
    const postReturn = options.postReturn && this.exportSupport(options.postReturn, `cabi_post_${name}`);
    this.exports.push({ name, type, ...this.describeOptions(type, 'params', options), postReturn });
  }

  /** The record of what the finished module really imports and exports. */
  describe(module: Module): HostInterface {
    const kept = new Set(module.functions.map((func) => JSON.stringify([func.import?.module, func.import?.name])));
    const imports = this.imports.filter((entry) => kept.has(JSON.stringify([entry.module, entry.name])));
    return { imports: imports.map(({ core: _, ...entry }) => entry), exports: this.exports };
  }

  /** Only the options that the type gives a use to. The host writes the values that are `incoming` to the guest. */
  private describeOptions(
    type: FuncType,
    incoming: 'params' | 'result',
    options?: Options,
  ): Pick<HostImport, 'encoding' | 'memory' | 'realloc'> {
    const passages = passagesOf(type);
    const usesMemory = Object.values(passages).some(({ spilled, layout }) => spilled || layout.hasPointers);
    const allocates = passages[incoming].layout.hasPointers || (incoming === 'params' && passages.params.spilled);
    if (!options || !usesMemory) return { encoding: 'utf8' };
    return {
      encoding: options.encoding,
      memory: options.memory && this.exportSupport(options.memory, 'memory'),
      realloc: allocates ? options.realloc && this.exportSupport(options.realloc, 'cabi_realloc') : undefined,
    };
  }

  private exportSupport(item: CoreItem, preferred: string): string {
    const key = `${item.kind} ${item.index} ${preferred}`;
    let name = this.supportNames.get(key);
    if (name !== undefined) return name;
    for (let earlier = 0; name === undefined || this.takenNames.has(name); earlier++)
      name = numbered(preferred, earlier);
    this.takenNames.add(name);
    this.supportNames.set(key, name);
    this.linker.export(name, item);
    return name;
  }
}

function numbered(name: string, earlier: number): string {
  return earlier === 0 ? name : `${name}$${earlier + 1}`;
}
