export { type ChainClaims, type ClaimedStage, readClaims } from './chain.js';
export { counted, formatSize, hex, percent, settingRows, shortDigest } from './format.js';
export { fullName } from './names.js';
export { inspectNative, type NativeContents } from './native/contents.js';
export type { ComponentSize, FunctionSize, Selection } from './sizes.js';
export { type ComponentContents, inspectComponent, type Part, type Port } from './wasm/component.js';
export { type BoardFit, type Fit, type FitOptions, fitByMemories, fitByTrial } from './wasm/fit.js';
export { inspectModule, type MemorySize, type ModuleContents } from './wasm/module.js';
