export { checkPassNames, type Goal, type Pass, type PassControls, runPasses } from './driver.js';
export {
  type FunctionReport,
  type OptimizeOptions,
  type OptimizeReport,
  type OptimizeResult,
  optimize,
} from './optimize.js';
export { branches } from './passes/branches.js';
export { deadCode } from './passes/dead-code.js';
export { foldWith } from './passes/fold.js';
export { numberValues } from './passes/number-values.js';
export { passNames } from './pipeline.js';
export { generalRules } from './rules/index.js';
export { type Expression, parseRules, type Rule } from './rules/rule.js';
export { Simplifier } from './rules/simplifier.js';
