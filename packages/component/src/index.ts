export * from './abi.js';
export { decodeComponent } from './decode.js';
export type * from './definitions.js';
export * from './host-interface.js';
export * from './types.js';
export { validateComponent } from './validate.js';
export { canonicalName } from './versions.js';
