import { root } from '../../tools/run.js';

/** The tests' own, in place of the user's. All processes share them, since the proof cache needs the secret in the first. */
export const userFolders = { XDG_CONFIG_HOME: `${root}.cache/config`, XDG_CACHE_HOME: `${root}.cache` };
