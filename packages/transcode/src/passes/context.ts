import type { Goal } from '@ingot/optimize';
import type { Instance } from '../lower/instance.js';

export interface NativeContext {
  readonly instance: Instance;
  readonly goal: Goal;
}
