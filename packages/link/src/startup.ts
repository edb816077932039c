/** The code that is written for each image: its `ingot_main`, and a function for each kind of trap. */
import { canonicalName } from '@ingot/component';
import { IngotError } from '@ingot/diagnostics';
import { hostTrapMessages } from '@ingot/runtime';
import { initSymbol, type Manifest, trapSymbol } from '@ingot/transcode';
import { type CodeBuilder, type Module, trapKinds, trapMessages } from '@ingot/wasm';
import { writeInvocation } from './invoke/invoke.js';
import { SystemModule } from './system-module.js';

/** Writes what an image does once its instance is made, leaving the exit status on the stack. */
export type Program = (system: SystemModule, code: CodeBuilder, guest: Manifest) => void;

export function startupModule(guest: Manifest, program: Program): Module {
  const system = new SystemModule();
  const traps = [
    ...trapKinds.map((kind) => [trapSymbol(kind), trapMessages[kind]]),
    ...Object.entries(hostTrapMessages).map(([name, message]) => [`ingot_trap_${name}`, message]),
  ];
  for (const [symbol, message] of traps)
    system.call(system.pointer(system.define(symbol), 'text', `trap: ${message}\n`), 'ingot_trap', ['i32']);

  const main = system.define('ingot_main', ['i32']);
  system.call(main, initSymbol);
  program(system, main, guest);
  return system.finish();
}

export function chooseProgram(invocation: string | undefined): Program {
  return invocation === undefined
    ? runCommand
    : (system, code, guest) => writeInvocation(system, code, guest, invocation);
}

const runCommand: Program = (system, code, { exports }) => {
  const takesNothing = exports.filter(({ signature }) => signature.params.length === 0);
  const run = takesNothing.find(
    ({ name, signature }) =>
      canonicalName(name.replace(/#run$/, '')) === 'wasi:cli/run@0.2' && signature.results.join() === 'i32',
  );
  const start = takesNothing.find(({ name, signature }) => name === '_start' && signature.results.length === 0);
  if (run) {
    system.call(code, run.symbol, [], ['i32']).i32(0).emit('i32.ne');
  } else if (start) {
    system.call(code, start.symbol).i32(0);
  } else {
    throw new IngotError('no-entry-point', 'the program exports neither wasi:cli/run nor _start', {
      help:
        exports.length > 0
          ? `call an export, as in --invoke '${exports[0].name}(...)'`
          : 'export a function from the guest',
    });
  }
};
