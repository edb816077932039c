import { setImmediate } from 'node:timers/promises';
import { interfaceSectionName } from '@ingot/component';
import { type Observer, required } from '@ingot/diagnostics';
import { buildFunction, emitFunction, opaqueFeature, verifyFunction } from '@ingot/ir';
import { proveEquivalent } from '@ingot/prove';
import { openSolver, type Solver } from '@ingot/smt';
import {
  type Body,
  decodeModule,
  encodeBody,
  encodeModule,
  functionName,
  type Module,
  validateModule,
} from '@ingot/wasm';
import { type Change, checkPassNames, type Goal, type PassControls, runPasses } from './driver.js';
import { passNames, pipeline } from './pipeline.js';

export interface OptimizeOptions extends PassControls {
  readonly goal: Goal;
}

export interface FunctionReport {
  readonly name: string;
  /** Whether the output holds the changed function. If not, it holds the original. */
  readonly rewritten: boolean;
  readonly changes: readonly {
    readonly pass: string;
    readonly result: 'identity' | 'z3' | 'put back';
    readonly reason?: string;
  }[];
}

export interface OptimizeReport {
  readonly codeBytes: { readonly before: number; readonly after: number };
  readonly changes: { readonly byIdentity: number; readonly byZ3: number; readonly putBack: number };
  readonly functions: readonly FunctionReport[];
}

export interface OptimizeResult {
  readonly bytes: Uint8Array;
  readonly report: OptimizeReport;
}

/** Rewrites a core module. Every change in the output has been proved; any other was put back. */
export async function optimize(
  input: Uint8Array,
  options: OptimizeOptions,
  observer: Observer = {},
): Promise<OptimizeResult> {
  checkPassNames(options, passNames);
  const module = decodeModule(input);
  validateModule(module);
  const solver = await openSolver();
  const before = codeSize(module);
  const functions: FunctionReport[] = [];
  for (const [index, func] of module.functions.entries()) {
    if (!func.body || opaqueFeature(module, index)) continue;
    await setImmediate();
    observer.signal?.throwIfAborted();
    observer.onProgress?.({ stage: 'optimize', done: index, total: module.functions.length });
    const { body, changes } = optimizeFunction(module, index, options, solver);
    if (body) module.functions[index] = { ...func, body };
    functions.push({
      name: functionName(module, index),
      rewritten: body !== undefined,
      changes: changes.map(describe),
    });
  }
  module.customs = module.customs.filter(({ name }) => name === interfaceSectionName);

  const count = (result: string, kept: boolean): number =>
    functions
      .flatMap((each) => (each.rewritten || !kept ? each.changes : []))
      .filter((change) => change.result === result).length;
  const changes = { byIdentity: count('identity', true), byZ3: count('z3', true), putBack: count('put back', false) };
  validateModule(module);
  return {
    bytes: encodeModule(module),
    report: { codeBytes: { before, after: codeSize(module) }, changes, functions },
  };
}

function optimizeFunction(
  module: Module,
  index: number,
  options: OptimizeOptions,
  solver: Solver,
): { body?: Body; changes: readonly Change[] } {
  const original = module.functions[index];
  const { func, changes } = runPasses(
    buildFunction(module, index),
    pipeline,
    { module, goal: options.goal },
    options,
    (before, after) => proveEquivalent({ module, before, after, sharesIds: true }, solver),
  );
  const body = emitFunction(module, func);
  if (encodeBody(body).length >= encodeBody(required(original.body, 'body')).length) return { changes };

  // The emitter is not trusted either: what it wrote is read back and compared with what it was given.
  const readBack = buildFunction({ ...module, functions: module.functions.with(index, { ...original, body }) }, index);
  verifyFunction(readBack);
  const verdict = proveEquivalent({ module, before: func, after: readBack, sharesIds: false }, solver);
  return { body: verdict.proved ? body : undefined, changes: [...changes, { pass: 'emit', verdict }] };
}

function describe({ pass, verdict }: Change): FunctionReport['changes'][number] {
  if (!verdict.proved) return { pass, result: 'put back', reason: verdict.reason };
  return { pass, result: verdict.obligations.length > 0 ? 'z3' : 'identity' };
}

function codeSize(module: Module): number {
  return module.functions.reduce((total, { body }) => total + (body ? encodeBody(body).length : 0), 0);
}
