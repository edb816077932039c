/** Runs a table of passes over a function, for the optimizer and for the back ends. */
import { IngotError, internalError, quoted } from '@ingot/diagnostics';
import { cloneFunction, type Func, formatFunction, tidy, verifyFunction } from '@ingot/ir';
import type { Verdict } from '@ingot/prove';

export type Goal = 'speed' | 'size';

export interface Pass<Context> {
  readonly name: string;
  /** Edits the function in place, and says whether it changed anything. */
  run(func: Func, context: Context): boolean;
}

export interface PassControls {
  readonly disable?: readonly string[];
  readonly dumpAfter?: readonly string[];
  readonly onDump?: (text: string) => void;
}

export interface Change {
  readonly pass: string;
  readonly verdict: Verdict;
}

export interface Outcome {
  readonly func: Func;
  /** One for each change that was judged. */
  readonly changes: readonly Change[];
}

export function checkPassNames(controls: PassControls, known: readonly string[]): void {
  const unknown = [...(controls.disable ?? []), ...(controls.dumpAfter ?? [])].find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new IngotError('usage', `there is no pass named ${quoted(unknown)}`, {
      help: `the passes are ${[...new Set(known)].join(', ')}`,
    });
  }
}

/** With a judge, each change is kept only if it is proved, and a pass that was put back is not tried again. */
export function runPasses<Context>(
  start: Func,
  passes: readonly Pass<Context>[],
  context: Context,
  controls: PassControls,
  judge?: (before: Func, after: Func) => Verdict,
): Outcome {
  const changes: Change[] = [];
  const off = new Set(controls.disable);
  let func = start;
  let snapshot: Func | undefined;
  for (const pass of passes) {
    if (off.has(pass.name)) continue;
    if (judge) snapshot ??= cloneFunction(func);
    if (runPass(pass, func, context) && judge && snapshot) {
      verifyFunction(func);
      const verdict = judge(snapshot, func);
      changes.push({ pass: pass.name, verdict });
      if (!verdict.proved) {
        func = snapshot;
        off.add(pass.name);
      }
      snapshot = undefined;
    }
    if (controls.dumpAfter?.includes(pass.name)) controls.onDump?.(`;; after ${pass.name}\n${formatFunction(func)}`);
  }
  return { func, changes };
}

function runPass<Context>(pass: Pass<Context>, func: Func, context: Context): boolean {
  try {
    const changed = pass.run(func, context);
    if (changed) tidy(func);
    return changed;
  } catch (error) {
    if (error instanceof IngotError && error.code !== 'internal') throw error;
    throw internalError(`the pass ${pass.name} failed on ${quoted(func.name)}: ${(error as Error).message}`, error);
  }
}
