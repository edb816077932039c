// Each export that starts with `ingot_` or `wasi_` becomes a symbol of that name.
export * from './bulk';
export * from './caller';
export * from './console';
export * from './divide';
export * from './float/convert';
export * from './float/double';
export * from './float/double-compare';
export * from './float/single';
export * from './print/floats';
export * from './print/integers';
export * from './print/text';
export * from './start';
export * from './wasi/cli';
export * from './wasi/clocks';
export * from './wasi/poll';
export * from './wasi/random';
export * from './wasi/streams';
