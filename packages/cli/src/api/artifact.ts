/** What the stages have in common: their inputs, their results, and the signing of both. */
import {
  formatChain,
  originOf,
  type Signer,
  type StageFacts,
  type Step,
  sha256,
  signLink,
  traceInputs,
  unsignedLink,
} from '@ingot/attest';
import type { Observer } from '@ingot/diagnostics';
import { version } from '../version.js';
import { isDevelopmentKey } from './development-key.js';
import { checkOptionTypes } from './option-types.js';
import { namesSigner, type SigningOptions, signerFor } from './signing.js';

export { concerning } from './concerning.js';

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

const outputNames: Readonly<Record<Step, string>> = {
  fuse: 'fused.wasm',
  optimize: 'optimized.wasm',
  transcode: 'module.o',
  link: 'firmware',
  seal: 'sealed',
};

/** The key and the inputs' chains are checked first, so that a fault in either costs no work. */
export async function runStage<Report>(
  stage: Step,
  inputs: readonly Artifact[],
  common: CommonOptions,
  work: (signer: Signer | undefined) => Promise<StageWork<Report>>,
): Promise<StageResult<Report>> {
  common.signal?.throwIfAborted();
  checkOptionTypes(common);
  if (stage !== 'seal') common.onProgress?.({ stage, done: 0, total: 1 });
  const signer = signerFor(common);
  const lineage = traceInputs(inputs);
  const { bytes, report, options, outcome, materials } = await work(signer);
  common.signal?.throwIfAborted();
  const used = Object.entries({ ...filesAmong(common, Object.keys(options)), ...materials });
  const unsigned = unsignedLink({
    stage,
    toolVersion: version,
    ...originOf(process.env),
    output: { name: outputNames[stage], sha256: sha256(bytes) },
    dependencies: [...lineage.dependencies, ...used.map(([name, contents]) => ({ name, sha256: sha256(contents) }))],
    options,
    outcome,
    developmentKey: signer !== undefined && (!namesSigner(common) || isDevelopmentKey(signer)),
  });
  const chain = formatChain([...lineage.links, signer ? await signLink(unsigned, signer) : unsigned]);
  return { name: inputs.map(({ name }) => name).join(', '), bytes, chain, report };
}

/** An option that was given as a file, as a board may be, is a material under the option's name. */
function filesAmong(given: object, names: readonly string[]): Record<string, Uint8Array> {
  const files = Object.entries(given).filter(
    ([name, value]) => names.includes(name) && value?.bytes instanceof Uint8Array,
  );
  return Object.fromEntries(files.sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, file]) => [name, file.bytes]));
}
