/** The part of the runtime that one image needs, fitted to its board and compiled by the same back end as the guest. */
import { IngotError, internalError, required } from '@ingot/diagnostics';
import { type ElfFile, readElf } from '@ingot/elf';
import { isRuntimeSymbol, runtimeModule } from '@ingot/runtime';
import { type Machine, transcodeSystem } from '@ingot/transcode';
import {
  constant,
  decodeCode,
  decodeModule,
  encodeCode,
  type Func,
  type FunctionType,
  type Instruction,
  instruction,
  type Module,
  typeOfFunction,
} from '@ingot/wasm';
import type { Binding, Bindings } from './services.js';
import { undefinedIn } from './symbols.js';

export const systickHandler = 'ingot_systick';

export function compileSystem(module: Module, machine: Machine, goal: 'speed' | 'size'): ElfFile {
  return readElf(transcodeSystem(module, { target: 'thumb', ...machine, goal, bounds: 'none' }));
}

let decoded: Module | undefined;

function runtime(): Module {
  decoded ??= decodeModule(runtimeModule());
  return decoded;
}

const exportIndex = (name: string): number | undefined => runtime().exports.find((each) => each.name === name)?.index;

/** Undefined for a symbol that the runtime does not define. */
export function runtimeSignature(symbol: string): FunctionType | undefined {
  const index = isRuntimeSymbol(symbol) ? exportIndex(symbol) : undefined;
  return index === undefined ? undefined : typeOfFunction(runtime(), index);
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

/** Walks from the wanted exports, binding the board's imports in each function that it reaches. */
function specialize(wanted: readonly string[], bindings: Bindings): Module {
  const module = runtime();
  const functions = [...module.functions];
  const exported = new Set<string>();
  const reached = new Set<number>();
  const offer = (name: string): void => {
    exported.add(name);
    reached.add(required(exportIndex(name), name));
  };
  const bindingOf = ({ import: name }: Func): Binding | undefined =>
    name?.module === 'board' ? bindings[name.name] : undefined;
  const bind = (given: Instruction): Instruction => {
    if (given.op !== 'call') return given;
    const binding = bindingOf(module.functions[given.index]);
    if (binding?.kind === 'value') return constant('i32', binding.value);
    if (binding?.kind === 'provider' && binding.name === 'systick_nanoseconds') offer(systickHandler);
    const index = binding?.kind === 'provider' ? required(exportIndex(binding.name), binding.name) : given.index;
    reached.add(index);
    return instruction('call', { index });
  };

  wanted.forEach(offer);
  for (const index of reached) {
    // AssemblyScript names a function after the path of its file.
    const func = { ...functions[index], name: functions[index].name?.replace(/.*\//, '') };
    functions[index] = func.body
      ? { ...func, body: { ...func.body, code: encodeCode(decodeCode(func.body.code).map(bind)) } }
      : bindImport(func, bindingOf(func));
    const symbol = functions[index].import?.name;
    if (symbol && runtimeSignature(symbol)) offer(symbol);
  }
  return { ...module, functions, exports: module.exports.filter(({ name }) => exported.has(name)) };
}

function bindImport(func: Func, binding: Binding | undefined): Func {
  if (binding?.kind === 'missing') throw new IngotError('unresolved-import', binding.problem, { help: binding.help });
  if (binding?.kind === 'symbol') return { ...func, import: { module: 'extern', name: binding.name } };
  if (binding?.kind === 'storage')
    return { ...func, import: { module: 'storage', name: `${func.import?.name}_${binding.bytes}` } };
  return func;
}
