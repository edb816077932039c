import { IngotError, type Observer, unsupported } from '@ingot/diagnostics';
import { isElf } from '@ingot/elf';
import type { ModuleVerdict } from '@ingot/optimize';
import { decodeModule, type Module, validateModule } from '@ingot/wasm';
import { type Artifact, concerning } from './artifact.js';
import { type ProofOptions, proofResources } from './optimize.js';
import { toCoreModule } from './wasm-input.js';

export interface ProveOptions extends ProofOptions, Observer {}

/** Says whether two core modules are equivalent, function by function. It throws if they have no function to compare. */
export async function prove(first: Artifact, second: Artifact, options: ProveOptions = {}): Promise<ModuleVerdict> {
  if (isElf(second.bytes))
    throw unsupported('proving an ELF object against a module', 'give two WebAssembly modules').within(second.name);
  const resources = proofResources(options);
  const [a, b] = [await readModule(first), await readModule(second)];
  const { compareModules } = await import('@ingot/optimize');
  const result = await compareModules(a, b, resources, options);
  if (result.verdict === 'proved' && result.functions.length === 0) {
    throw new IngotError('not-proved', 'nothing was checked: the modules have no function that can be reached', {
      help: 'export the functions that are to be compared',
    });
  }
  return result;
}

function readModule({ name, bytes }: Artifact): Promise<Module> {
  return concerning(name, async () => {
    const module = decodeModule(await toCoreModule(bytes));
    validateModule(module);
    return module;
  });
}
