export { runtimeModule } from '@ingot/runtime';
export { defaultPrefix } from './abi.js';
export { generateBindings, type Language } from './bindgen/index.js';
export {
  type Board,
  builtInBoard,
  builtInBoardFile,
  builtInBoardNames,
  checkThumb,
  defaultBoard,
  isRiscV,
  parseBoard,
} from './board.js';
export { type ImageNote, imageBoard } from './image-note.js';
export { describeCaller, type Landmarks, landmarksOf } from './landmarks.js';
export { linkLibrary } from './library.js';
export { link } from './link.js';
export { linkMap } from './map.js';
export type * from './options.js';
export { defaultHandles } from './services.js';
export type { Program } from './startup.js';
export type { SystemModule } from './system-module.js';
