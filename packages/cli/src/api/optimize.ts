import type { OptimizeReport } from '@ingot/optimize';
import { type Artifact, type CommonOptions, concerning, runStage, type StageResult } from './artifact.js';
import { toCoreModule } from './wasm-input.js';

export interface PassOptions extends CommonOptions {
  /** `speed` is -O2, the default, and `size` is -Os. */
  readonly goal?: 'speed' | 'size';
  /** Passes to leave out. */
  readonly disable?: readonly string[];
  /** Passes after which `onDump` is given each function's SSA. */
  readonly dumpAfter?: readonly string[];
  readonly onDump?: (text: string) => void;
}

export type OptimizeOptions = PassOptions;

/** Rewrites a core module, keeping only the changes that are proved. */
export function optimize(input: Artifact, given: OptimizeOptions = {}): Promise<StageResult<OptimizeReport>> {
  const options = { goal: given.goal ?? 'speed', disable: given.disable ?? [] };
  return runStage('optimize', [input], given, () =>
    concerning(input.name, async () => {
      const stage = await import('@ingot/optimize');
      const { bytes, report } = await stage.optimize(await toCoreModule(input.bytes), { ...given, ...options }, given);
      return { bytes, report, options, outcome: { changes: report.changes } };
    }),
  );
}
