/** The runtime and the start-up code, compiled by the same back end as the guest. */
import { internalError } from '@ingot/diagnostics';
import { type ElfFile, readElf } from '@ingot/elf';
import { isRuntimeSymbol, runtimeModule } from '@ingot/runtime';
import { type Machine, transcodeSystem } from '@ingot/transcode';
import { decodeModule, type FunctionType, type Module, typeOfFunction } from '@ingot/wasm';

export function compileSystem(module: Module, machine: Machine, goal: 'speed' | 'size'): ElfFile {
  return readElf(transcodeSystem(module, { target: 'thumb', ...machine, goal, bounds: 'none' }));
}

let decoded: Module | undefined;

function runtime(): Module {
  decoded ??= decodeModule(runtimeModule());
  return decoded;
}

/** Undefined for a symbol that the runtime does not define. */
export function runtimeSignature(symbol: string): FunctionType | undefined {
  const entry = runtime().exports.find(({ name }) => name === symbol && isRuntimeSymbol(name));
  return entry && typeOfFunction(runtime(), entry.index);
}

export function undefinedIn(objects: readonly ElfFile[]): string[] {
  const symbols = objects.flatMap((object) => object.symbols);
  const defined = new Set(symbols.filter((s) => s.section !== undefined && s.binding !== 'local').map((s) => s.name));
  return [...new Set(symbols.filter((s) => s.section === undefined && !defined.has(s.name)).map((s) => s.name))];
}

const compiled = new Map<string, ElfFile>();

function compileExports(names: readonly string[], machine: Machine): ElfFile {
  const key = JSON.stringify([machine, names]);
  const exports = runtime().exports.filter(({ name }) => names.includes(name));
  const object = compiled.get(key) ?? compileSystem({ ...runtime(), exports }, machine, 'speed');
  compiled.set(key, object);
  return object;
}

/** Only as much of the runtime as defines `wanted`, then the arithmetic helpers that its own machine code calls. */
export function runtimeObjects(wanted: readonly string[], machine: Machine): ElfFile[] {
  const objects: ElfFile[] = [];
  const supplied = (names: readonly string[]): string[] => names.filter(runtimeSignature).sort();
  for (let names = supplied(wanted); names.length > 0; names = supplied(undefinedIn(objects))) {
    const object = compileExports(names, machine);
    if (objects.length > 0 && object.sections.some(({ kind }) => kind === 'zero'))
      throw internalError(`the runtime's state would be duplicated by ${names.join(', ')}`);
    objects.push(object);
  }
  return objects;
}
