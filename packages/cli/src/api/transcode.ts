import type { TranscodeReport } from '@ingot/transcode';
import { type Artifact, concerning, runStage, type StageResult } from './artifact.js';
import type { PassOptions } from './optimize.js';
import { toCoreModule } from './wasm-input.js';

export interface TranscodeOptions extends PassOptions {
  readonly target?: 'thumb' | 'c';
  readonly cpu?: string;
  readonly fpu?: 'none' | 'single' | 'double';
  readonly floatAbi?: 'soft' | 'softfp' | 'hard';
  readonly bounds?: 'check' | 'none';
  /** If given, only this many bytes of each guest's stack are backed by RAM. */
  readonly guestStack?: number;
}

/** Compiles a core module to a relocatable ELF object, or to a C file. */
export function transcode(input: Artifact, given: TranscodeOptions = {}): Promise<StageResult<TranscodeReport>> {
  const options = {
    target: given.target ?? 'thumb',
    cpu: given.cpu ?? (given.target === 'c' ? 'any' : 'cortex-m4'),
    goal: given.goal ?? 'speed',
    bounds: given.bounds ?? 'check',
    guestStack: given.guestStack,
    disable: given.disable ?? [],
  };
  return runStage('transcode', [input], given, () =>
    concerning(input.name, async () => {
      const stage = await import('@ingot/transcode');
      const { bytes, report } = await stage.transcode(await toCoreModule(input.bytes), { ...given, ...options }, given);
      return { bytes, report, options: { ...options, ...report.machine }, outcome: { machineCodeProved: false } };
    }),
  );
}
