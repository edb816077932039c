import { IngotError } from '@ingot/diagnostics';
import type { TranscodeReport, TranscodeResult } from '@ingot/transcode';
import { type Artifact, concerning, runStage, type StageResult } from './artifact.js';
import { type PassOptions, type ProofOptions, proofResources } from './optimize.js';
import { toCoreModule } from './wasm-input.js';

export interface TranscodeOptions extends PassOptions, ProofOptions {
  readonly target?: 'thumb' | 'c';
  readonly cpu?: string;
  readonly fpu?: 'none' | 'single' | 'double';
  readonly floatAbi?: 'soft' | 'softfp' | 'hard';
  readonly bounds?: 'check' | 'none';
  /** If given, only this many bytes of each guest's stack are backed by RAM. */
  readonly guestStack?: number;
  /**
   * Whether the machine code is proved against the module. With `attempt`, the default, a function that stays unknown
   * is named in the report, and with `require` it is an error. For the C target there is only `none`.
   */
  readonly proof?: 'none' | 'attempt' | 'require';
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
    proof: given.proof ?? (given.target === 'c' ? 'none' : 'attempt'),
  } as const;
  return runStage('transcode', [input], given, () =>
    concerning(input.name, async () => {
      const { bytes, report } = await compile(await toCoreModule(input.bytes), { ...given, ...options });
      const { proof } = report;
      const outcome = proof ? { machineCodeProved: proof.unknown.length === 0, proof } : { machineCodeProved: false };
      return { bytes, report, options: { ...options, ...report.machine }, outcome };
    }),
  );
}

type Settled = TranscodeOptions & Required<Pick<TranscodeOptions, 'target' | 'cpu' | 'goal' | 'bounds' | 'proof'>>;

async function compile(module: Uint8Array, options: Settled): Promise<TranscodeResult> {
  const { cache, threads } = proofResources(options);
  if (options.proof === 'none') return (await import('@ingot/transcode')).transcode(module, options, options);
  if (options.target === 'c')
    throw new IngotError('usage', 'the machine code of the C target cannot be proved', {
      help: 'leave out --proof, or use --target thumb',
    });
  const { requireWholeProof, transcodeProved } = await import('@ingot/transcode/proved');
  const result = await transcodeProved(module, { ...options, cache, threads }, options);
  if (options.proof === 'require') requireWholeProof(result.report.proof);
  return result;
}
