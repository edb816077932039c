export { runtimeModule } from '@ingot/runtime';
export { type Board, builtInBoard, builtInBoardNames, defaultBoard, parseBoard } from './board.js';
export { imageBoard } from './image.js';
export { type LinkInput, type LinkOptions, type LinkReport, type LinkResult, link } from './link.js';
export type { Program } from './startup.js';
export type { SystemModule } from './system-module.js';
