/** The part of the runtime that one image needs, compiled by the same back end as the guest. */
import { internalError } from '@ingot/diagnostics';
import { type ElfFile, readElf } from '@ingot/elf';
import { type Machine, transcodeSystem } from '@ingot/transcode';
import type { Module } from '@ingot/wasm';
import type { Bindings } from './services.js';
import { runtimeSignature, specialize } from './specialize.js';
import { undefinedIn } from './symbols.js';

export function compileSystem(module: Module, machine: Machine, goal: 'speed' | 'size'): ElfFile {
  return readElf(transcodeSystem(module, { target: 'thumb', ...machine, goal, bounds: 'none' }));
}

const compiled = new Map<string, ElfFile>();

/** An object that defines whichever of `wanted` are the runtime's, then any for the arithmetic that its code calls. */
export function runtimeObjects(wanted: readonly string[], bindings: Bindings, machine: Machine): ElfFile[] {
  const objects: ElfFile[] = [];
  const supplied = (names: readonly string[]): string[] => [...new Set(names)].filter(runtimeSignature).sort();
  for (let names = supplied(wanted); names.length > 0; names = supplied(undefinedIn(objects))) {
    const key = JSON.stringify([names, bindings, machine]);
    const object = compiled.get(key) ?? compileSystem(specialize(names, bindings), machine, 'speed');
    compiled.set(key, object);
    if (objects.length > 0 && object.sections.some(({ kind }) => kind === 'zero'))
      throw internalError(`the runtime's state would be duplicated by ${names.join(', ')}`);
    objects.push(object);
  }
  return objects;
}
