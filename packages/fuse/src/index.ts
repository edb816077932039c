export { CoreLinker } from './core-linker.js';
export { type FuseInput, type FuseOptions, type FuseReport, type FuseResult, fuse } from './fuse.js';
