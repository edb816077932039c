import { branches, deadCode, foldWith, numberValues, type Pass } from '@ingot/optimize';
import type { NativeContext } from './context.js';
import { expandChecks } from './expand-checks.js';
import { nativeRules } from './rules.js';

const fold = foldWith(nativeRules);

/** What every target runs before its own work. */
export const nativePipeline: readonly Pass<NativeContext>[] = [
  fold,
  branches,
  numberValues,
  expandChecks,
  numberValues,
  deadCode,
];
