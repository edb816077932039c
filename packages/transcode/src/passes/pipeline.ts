import { branches, deadCode, foldWith, numberValues, type Pass } from '@ingot/optimize';
import { addresses } from './addresses.js';
import type { NativeContext } from './context.js';
import { expandChecks } from './expand-checks.js';
import { forwardState } from './forward-state.js';
import { hoist } from './hoist.js';
import { mergeChecks } from './merge-checks.js';
import { narrow } from './narrow.js';
import { nativeRules } from './rules.js';
import { versionLoops } from './version-loops.js';
import { countDown, walkPointers } from './walk-pointers.js';

const fold = foldWith(nativeRules);

/** These run on every function before any is compared with its callers. */
export const firstPasses: readonly Pass<unknown>[] = [forwardState, fold, branches, numberValues, deadCode];

/** What every target runs before its own work. */
export const nativePipeline: readonly Pass<NativeContext>[] = [
  narrow,
  fold,
  branches,
  mergeChecks,
  deadCode,
  versionLoops,
  walkPointers,
  deadCode,
  addresses,
  expandChecks,
  forwardState,
  hoist,
  numberValues,
  deadCode,
  countDown,
  deadCode,
];
