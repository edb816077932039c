/** What the stages have in common: their inputs, their results, and the signing of both. */
import { extendChain, type StageFacts, sha256, traceInputs } from '@ingot/attest';
import { IngotError, type Observer, type Stage } from '@ingot/diagnostics';
import { version } from '../version.js';
import { type SigningOptions, signerFor } from './signing.js';

export interface Artifact {
  /** How messages refer to it. It has no effect on any output. */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The contents of its `.intoto.jsonl` file. */
  readonly chain?: string;
}

export interface StageResult<Report> extends Artifact {
  readonly chain: string;
  readonly report: Report;
}

export interface CommonOptions extends Observer, SigningOptions {}

export interface StageWork<Report> extends Pick<StageFacts, 'options' | 'outcome'> {
  readonly bytes: Uint8Array;
  readonly report: Report;
  /** What it used besides its inputs. */
  readonly materials?: Readonly<Record<string, Uint8Array>>;
}

const outputNames: Readonly<Record<Stage, string>> = {
  fuse: 'fused.wasm',
  optimize: 'optimized.wasm',
  transcode: 'module.o',
  link: 'firmware',
};

/** The key and the inputs' chains are checked first, so that a fault in either costs no work. */
export async function runStage<Report>(
  stage: Stage,
  inputs: readonly Artifact[],
  common: CommonOptions,
  work: () => Promise<StageWork<Report>>,
): Promise<StageResult<Report>> {
  common.signal?.throwIfAborted();
  const signer = signerFor(common);
  const lineage = traceInputs(inputs);
  const { bytes, report, options, outcome, materials = {} } = await work();
  const dependencies = [
    ...lineage.dependencies,
    ...Object.entries(materials).map(([name, used]) => ({ name, digest: { sha256: sha256(used) } })),
  ];
  const output = { name: outputNames[stage], sha256: sha256(bytes) };
  const chain = await extendChain(
    lineage.links,
    { stage, toolVersion: version, output, dependencies, options, outcome },
    signer,
  );
  return { name: inputs.map(({ name }) => name).join(', '), bytes, chain, report };
}

/** Says of which file any fault in `work` is, unless the fault is in how the command was used. */
export async function concerning<T>(name: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof IngotError && error.code !== 'usage' ? error.within(name) : error;
  }
}
