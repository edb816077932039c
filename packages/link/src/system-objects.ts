/** The runtime and the start-up code, compiled by the same back end as the guest. */
import { type ElfFile, readElf } from '@ingot/elf';
import { isRuntimeSymbol, runtimeModule } from '@ingot/runtime';
import { type Machine, transcodeSystem } from '@ingot/transcode';
import { decodeModule, type Module } from '@ingot/wasm';

export function compileSystem(module: Module, machine: Machine, goal: 'speed' | 'size'): ElfFile {
  return readElf(transcodeSystem(module, { target: 'thumb', ...machine, goal, bounds: 'none' }));
}

const runtimes = new Map<string, ElfFile>();

export function runtimeObject(machine: Machine): ElfFile {
  const key = JSON.stringify(machine);
  if (!runtimes.has(key)) {
    const module = decodeModule(runtimeModule());
    runtimes.set(
      key,
      compileSystem(
        { ...module, exports: module.exports.filter(({ name }) => isRuntimeSymbol(name)) },
        machine,
        'speed',
      ),
    );
  }
  return runtimes.get(key) as ElfFile;
}
