import { notVerified, pemVerifier, type Verification, verifyChain } from '@ingot/attest';
import { type Artifact, concerning } from './artifact.js';

export interface VerifyOptions {
  /** The public keys to trust, in PEM form. Nothing else is trusted. */
  readonly keys: readonly Artifact[];
}

/** Resolves if the artifact's chain holds, and rejects with the first thing that is wrong with it. */
export async function verify({ name, bytes, chain }: Artifact, { keys }: VerifyOptions): Promise<Verification> {
  const trusted = await Promise.all(keys.map((key) => concerning(key.name, () => pemVerifier(key.bytes))));
  return concerning(name, () => {
    if (chain === undefined) throw notVerified('it has no chain', 'keep the .intoto.jsonl file beside it');
    return verifyChain(bytes, chain, trusted);
  });
}
