import type { FuseReport, FuseOptions as StageOptions } from '@ingot/fuse';
import { type Artifact, type CommonOptions, concerning, runStage, type StageResult } from './artifact.js';
import { toBinary } from './wasm-input.js';

export interface FuseOptions extends CommonOptions, StageOptions {}

/** Turns components, binary or WAT, into one core module. */
export function fuse(inputs: readonly Artifact[], given: FuseOptions = {}): Promise<StageResult<FuseReport>> {
  return runStage('fuse', inputs, given, async () => {
    const stage = await import('@ingot/fuse');
    const options = stage.settingsOf(given);
    const binaries = [];
    for (const { name, bytes } of inputs) binaries.push({ name, bytes: await concerning(name, () => toBinary(bytes)) });
    const { bytes, report } = await stage.fuse(binaries, options, given);
    return { bytes, report, options, outcome: { droppedSections: report.droppedSections } };
  });
}
