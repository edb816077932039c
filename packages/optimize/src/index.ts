export { digestOf, ProofCache } from './cache.js';
export { compareModules, type ModuleVerdict } from './compare.js';
export { type OptimizeOptions, type OptimizeResult, optimize } from './optimize.js';
export { passNames } from './pipeline.js';
export type { FunctionReport, OptimizeReport } from './report.js';
export { type Memory, type Resources, Runner } from './runner.js';
export { type Message, serve } from './thread.js';
export * from './toolkit.js';
