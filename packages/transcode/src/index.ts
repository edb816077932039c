export { type Place, placeOf } from './debug-places.js';
export { type Manifest, readManifest } from './manifest.js';
export type { FloatAbi, Fpu, Machine, TranscodeOptions } from './options.js';
export { importSymbol, initSymbol, stackLimitSymbol, trapSymbol } from './symbols.js';
export { cpuNames, runsOn } from './thumb/cpus.js';
export { passNames, type TranscodeReport, type TranscodeResult, transcode, transcodeSystem } from './transcode.js';
