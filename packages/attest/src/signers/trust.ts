/** Which trusted signers have signed an envelope. */
import { type Envelope, type Signature, signedBytes } from '../envelope.js';
import type { PublicKey } from './keys.js';

export interface Trusted {
  /** How messages refer to it. */
  readonly name: string;
  /** The same for two entries exactly when they are one key, or one identity. */
  readonly id: string;
  judge(envelope: Envelope, signature: Signature): { readonly valid: boolean; readonly reason?: string };
}

export interface Quorum {
  readonly signers: readonly Trusted[];
  readonly threshold: number;
}

export function trustKey(name: string, key: PublicKey): Trusted {
  return {
    name,
    id: key.id,
    // A keyless signature is good only with its certificate and log entry, so it is never read as a plain one.
    judge: (envelope, { sig, sigstore }) => ({
      valid: !sigstore && key.verify(signedBytes(envelope), Buffer.from(sig, 'base64')),
    }),
  };
}

export interface Tally {
  /** Each appears once, however often it signed and however often it was listed. */
  readonly signers: readonly Trusted[];
  /** Those with more than one good signature. */
  readonly repeated: readonly Trusted[];
  /** Why signatures did not count, where that is known. */
  readonly reasons: readonly string[];
}

export function tally(envelope: Envelope, trusted: readonly Trusted[]): Tally {
  const judged = trusted.map((signer) => {
    const verdicts = envelope.signatures.map((signature) => signer.judge(envelope, signature));
    return { signer, verdicts, good: verdicts.filter(({ valid }) => valid).length };
  });
  const counted = [...new Map(judged.filter(({ good }) => good > 0).map((each) => [each.signer.id, each])).values()];
  return {
    signers: counted.map(({ signer }) => signer),
    repeated: counted.filter(({ good }) => good > 1).map(({ signer }) => signer),
    reasons: judged.flatMap(({ verdicts }) => verdicts.flatMap(({ reason }) => reason ?? [])),
  };
}
