// The stages in this process, for tests that are about generated code rather than about the command.
import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { builtInBoard, link } from '@ingot/link';
import { transcode } from '@ingot/transcode';
import { boot } from './qemu.js';

export const wat = parse;

export async function compile(module, { board = 'mps2-an386', ...options } = {}) {
  const bytes = typeof module === 'string' ? await wat(module) : module;
  return (
    await transcode(bytes, {
      target: 'thumb',
      cpu: builtInBoard(board).cpu,
      goal: 'speed',
      bounds: 'check',
      ...options,
    })
  ).bytes;
}

export function linkObject(object, { board = 'mps2-an386', invoke, program } = {}) {
  return link([{ name: 'guest.o', bytes: object }], { board: builtInBoard(board), invoke, format: 'elf' }, program);
}

/** Compiles, links and boots a core module, calling one export. */
export async function invoke(module, call, options = {}) {
  const { bytes } = linkObject(await compile(module, options), { board: options.board, invoke: call });
  return boot(bytes, { machine: options.board });
}
