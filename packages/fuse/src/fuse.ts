import {
  type Component,
  decodeComponent,
  encodeHostInterface,
  hostInterfaceOf,
  interfaceSectionName,
  validateComponent,
} from '@ingot/component';
import { IngotError, type Observer, quoted, unsupported } from '@ingot/diagnostics';
import { binaryKind, decodeModule, encodeModule, type Module, pruneModule, validateModule } from '@ingot/wasm';
import { CoreLinker } from './core-linker.js';
import { HostBoundary } from './host-boundary.js';
import { planComponent } from './instantiate.js';
import type { Plan } from './plan.js';

export interface FuseInput {
  /** How messages refer to it. It has no effect on the output. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface FuseOptions {
  readonly memory: 'multi' | 'single';
}

export interface FuseReport {
  readonly functions: number;
  readonly memories: number;
  readonly imports: number;
  readonly droppedSections: readonly string[];
}

export interface FuseResult {
  readonly bytes: Uint8Array;
  readonly report: FuseReport;
}

/** Turns components into one core module. A core module goes through unchanged but for its custom sections. */
export async function fuse(
  inputs: readonly FuseInput[],
  options: FuseOptions,
  observer: Observer = {},
): Promise<FuseResult> {
  if (inputs.length !== 1) throw unsupported('composing several inputs');
  const [{ name, bytes }] = inputs;
  observer.signal?.throwIfAborted();
  try {
    const { module, dropped } = binaryKind(bytes) === 'component' ? await fuseComponent(bytes) : passModule(bytes);
    if (options.memory === 'single' && module.memories.length > 1) throw unsupported('placing several memories in one');
    const report = {
      functions: module.functions.filter((func) => func.body).length,
      memories: module.memories.length,
      imports: module.functions.filter((func) => func.import).length,
      droppedSections: [...new Set(dropped)].sort(),
    };
    return { bytes: encodeModule(module), report };
  } catch (error) {
    throw error instanceof IngotError ? error.within(name) : error;
  }
}

interface Fused {
  readonly module: Module;
  readonly dropped: readonly string[];
}

function passModule(bytes: Uint8Array): Fused {
  const module = decodeModule(bytes);
  validateModule(module);
  const host = hostInterfaceOf(module);
  const dropped = module.customs.map(({ name }) => name).filter((name) => name !== interfaceSectionName);
  return { module: { ...module, customs: host ? [encodeHostInterface(host)] : [] }, dropped };
}

async function fuseComponent(bytes: Uint8Array): Promise<Fused> {
  const component = decodeComponent(bytes);
  await validateComponent(component, bytes);
  const linker = new CoreLinker();
  const boundary = connect(planComponent(component, 'main', linker), linker);
  const { module } = pruneModule(linker.finish());
  module.customs = [encodeHostInterface(boundary.describe(module))];
  return { module, dropped: customSections(component) };
}

function connect({ edges, exports }: Plan, linker: CoreLinker): HostBoundary {
  const boundary = new HostBoundary(linker, exports.keys());
  for (const [name, func] of exports) {
    if (func.origin === 'host') throw unsupported(`exporting the host's own function as ${quoted(name)}`);
    boundary.export(name, func);
  }
  for (const edge of edges) {
    if (edge.kind === 'lower') {
      if (edge.callee.origin !== 'host') throw unsupported('a call from one component to another');
      boundary.import(edge.core, edge.callee, edge.options);
    } else {
      if (edge.resource.origin !== 'host') throw unsupported('a resource that a component defines');
      boundary.importDrop(edge.core, edge.resource);
    }
  }
  return boundary;
}

function customSections({ customs, definitions }: Component): string[] {
  const inner = definitions.flatMap((definition) => {
    if (definition.kind === 'component') return customSections(definition.component);
    return definition.kind === 'core-module' ? definition.module.customs.map(({ name }) => name) : [];
  });
  return [...customs, ...inner];
}
