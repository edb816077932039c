import { removeUnused } from '@ingot/ir';
import type { Pass } from '../driver.js';

/** Removes what nothing observes. A node that may trap is observed. */
export const deadCode: Pass<unknown> = {
  name: 'dead-code',
  staysTidy: true,
  run: (func) => removeUnused(func, (node) => node.isObservable),
};
