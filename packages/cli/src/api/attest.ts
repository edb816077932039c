import { formatChain, linksOf, type Step, signLink } from '@ingot/attest';
import { IngotError } from '@ingot/diagnostics';
import type { Artifact, StageResult } from './artifact.js';
import { namedSigner, type SigningOptions } from './signing.js';

export interface AttestOptions extends Omit<SigningOptions, 'unsigned'> {
  /** The stages whose statements to sign. By default, all. */
  readonly stages?: readonly Step[];
}

export interface AttestReport {
  readonly signed: readonly Step[];
}

/** Adds a signature to statements that are already made. Neither they nor the artifact change. */
export async function attest(artifact: Artifact, options: AttestOptions): Promise<StageResult<AttestReport>> {
  const signer = namedSigner(options);
  const links = linksOf(artifact);
  const absent = options.stages?.find((wanted) => !links.some(({ stage }) => stage === wanted));
  if (absent) throw new IngotError('usage', `the chain of ${artifact.name} has no ${absent} statement`);
  const chosen = links.filter(({ stage }) => options.stages?.includes(stage) ?? true);
  const signed = [];
  for (const link of links) {
    options.signal?.throwIfAborted();
    signed.push(chosen.includes(link) ? await signLink(link, signer) : link);
  }
  return { ...artifact, chain: formatChain(signed), report: { signed: chosen.map(({ stage }) => stage) } };
}
