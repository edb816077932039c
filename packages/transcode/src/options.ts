import type { Goal, PassControls } from '@ingot/optimize';

export type Fpu = 'none' | 'single' | 'double';
export type FloatAbi = 'soft' | 'softfp' | 'hard';

/** The processor as a target has resolved it, with no defaults left open. */
export interface Machine {
  readonly cpu: string;
  readonly fpu: Fpu;
  readonly floatAbi: FloatAbi;
}

export interface TranscodeOptions extends PassControls {
  readonly target: 'thumb';
  readonly cpu: string;
  /** By default, the most that the CPU can have. */
  readonly fpu?: Fpu;
  /** By default, `hard` if there is an FPU. */
  readonly floatAbi?: FloatAbi;
  readonly goal: Goal;
  readonly bounds: 'check' | 'none';
  /** If given, only this many bytes of each guest's stack are backed by RAM. */
  readonly guestStack?: number;
}
