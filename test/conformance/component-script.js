// Runs a component script. Each instance is composed with a driver that makes its calls, fused in both memory modes and
// run on wasmtime, and then taken through the other stages to QEMU.
import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { decodeComponent, validateComponent } from '@ingot/component';
import { IngotError } from '@ingot/diagnostics';
import { fuse } from '@ingot/fuse';
import { caseName, writeDriver } from './component-driver.js';
import { runOnWasmtime } from './engines/wasmtime.js';
import { binaryOf, isIdentifier, textOf } from './wast.js';

const explain = (error) =>
  error instanceof IngotError ? `${error.code}: ${error.message}` : String(error.stack ?? error);

export async function runComponentScript(script, options, report) {
  const instances = await readScript(script, report);
  const ready = [];
  for (const instance of instances) {
    try {
      ready.push({ ...instance, fused: await fuseWithDriver(instance) });
    } catch (error) {
      for (const { command } of instance.steps) report(command, explain(error), 'fuse');
    }
  }
  for (const memory of ready.length > 0 ? ['multi', 'single'] : []) {
    const results = await runOnWasmtime(ready.map((each) => ({ wasm: each.fused[memory], actions: actionsOf(each) })));
    for (const [i, { outcomes }] of results.entries())
      judgeAll(ready[i], outcomes, `wasmtime, --memory ${memory}`, report);
  }
  if (options.stopAfter !== 'fuse') for (const instance of ready) await runAsFirmware(instance, options, report);
}

/** Judges the commands that run nothing. Gives the instances, each with the commands that use it. */
async function readScript(script, report) {
  const definitions = new Map();
  const instances = [];
  const named = new Map();
  for (const command of script) {
    const [kind, first, ...rest] = command.items;
    if (kind === 'assert_invalid' || kind === 'assert_malformed' || kind === 'assert_unlinkable') {
      report(command, await whyNotRefused(kind, first));
    } else if (kind === 'component' && first === 'definition') {
      definitions.set(rest.find(isIdentifier), command);
      report(
        command,
        await binaryOf(command)
          .then(validate)
          .then(() => undefined, explain),
      );
    } else if (kind === 'component' || first?.items?.[0] === 'component') {
      const source = kind !== 'component' ? first : first === 'instance' ? definitions.get(rest.at(-1)) : command;
      instances.push({ source, steps: [{ command }] });
      named.set(first === 'instance' ? rest[0] : first, instances.at(-1));
    } else {
      const [action, ...operands] = kind === 'invoke' ? command.items : (first?.items ?? []);
      const instance = isIdentifier(operands[0]) ? named.get(operands.shift()) : instances.at(-1);
      const expected = kind === 'assert_return' ? rest[0] : undefined;
      if (action !== 'invoke' || !instance) report(command, 'this command is not understood');
      else instance.steps.push({ command, name: textOf(operands[0]), args: operands.slice(1), expected });
    }
  }
  return instances;
}

const validate = (bytes) => validateComponent(decodeComponent(bytes));

async function whyNotRefused(kind, source) {
  let bytes;
  try {
    bytes = await binaryOf(source);
  } catch (error) {
    return kind === 'assert_malformed' ? undefined : `the text was not read: ${explain(error)}`;
  }
  try {
    // Not `fuse`, which could refuse an invalid component for another reason, such as an import that no host supplies.
    if (kind === 'assert_unlinkable') await fuse([{ name: 'component', bytes }]);
    else validate(bytes);
    return 'it was accepted';
  } catch (error) {
    return error instanceof IngotError && error.exitStatus === 2 ? undefined : explain(error);
  }
}

async function fuseWithDriver({ source, steps }) {
  const bytes = await binaryOf(source);
  const { exports } = validate(bytes);
  const driver = await parse(writeDriver(steps.map((step) => ({ ...step, type: exports.get(step.name)?.type }))));
  const inputs = [
    { name: 'component', bytes },
    { name: 'driver', bytes: driver },
  ];
  return { multi: (await fuse(inputs)).bytes, single: (await fuse(inputs, { memory: 'single' })).bytes };
}

const actionsOf = ({ steps }) => steps.map((_, i) => ({ name: caseName(i), args: [] }));

/** The wording of a trap is not compared: the specification gives none, and adapters trap by `unreachable`. */
function judge({ items: [kind] }, { values, trap, crash }) {
  if (crash) return crash;
  if (kind === 'assert_trap') return trap ? undefined : 'it did not trap';
  return trap ? `trap: ${trap}` : Number(values[0]) === 1 ? undefined : 'the result is not the expected one';
}

function judgeAll({ steps }, outcomes, where, report) {
  for (const [i, { command }] of steps.entries()) report(command, judge(command, outcomes[i]), where);
}

async function runAsFirmware(instance, { stopAfter, boards, goal, machine }, report) {
  const [{ optimize }, { compile, linkObject }, { runActions }] = await Promise.all([
    import('@ingot/optimize'),
    import('../support/firmware.js'),
    import('../support/actions.js'),
  ]);
  const reportAll = (problem, where) => {
    for (const { command } of instance.steps) report(command, problem, where);
  };
  let module;
  try {
    module = (await optimize(instance.fused.multi, { goal })).bytes;
  } catch (error) {
    return reportAll(explain(error), 'optimize');
  }
  if (stopAfter === 'optimize') {
    const [{ outcomes }] = await runOnWasmtime([{ wasm: module, actions: actionsOf(instance) }]);
    return judgeAll(instance, outcomes, 'wasmtime, optimized', report);
  }
  for (const board of boards) {
    try {
      const object = await compile(module, { board, goal, ...machine });
      if (stopAfter === 'link') linkObject(object, { board, program: (_, main) => main.i32(0) });
      if (stopAfter) report(instance.steps[0].command, undefined, board);
      else judgeAll(instance, await runActions(object, actionsOf(instance), board), board, report);
    } catch (error) {
      reportAll(explain(error), board);
    }
  }
}
