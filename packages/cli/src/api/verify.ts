import {
  checkBill,
  type Identity,
  type Policy,
  readPolicy,
  readPublicKey,
  signaturesOnly,
  trustIdentity,
  trustKey,
  type Verification,
  verifyChain,
} from '@ingot/attest';
import { IngotError, type Observer, quoted } from '@ingot/diagnostics';
import { type Artifact, concerning } from './artifact.js';

/** Nothing is trusted that is not named here, or in the policy. */
export interface TrustOptions {
  /** Public keys in PEM form. */
  readonly keys?: readonly Artifact[];
  /** Sigstore signers. */
  readonly identities?: readonly Identity[];
  /** A policy file. If it names signers, `keys` and `identities` must be left out. */
  readonly policy?: Artifact;
  /** Opens the keys and trust roots that the policy names by path. */
  readonly readPolicyFile?: (path: string) => Uint8Array;
}

export interface VerifyOptions extends TrustOptions, Observer {
  /** The components, drivers and board file. With them, every stage is run again and compared. */
  readonly rebuild?: readonly Artifact[];
  /** A bill of materials and its attestation, which the signers of the last stage must have signed. */
  readonly sbom?: { readonly bill: string; readonly attestation: string };
}

/** Resolves if every rule holds, and rejects with a `VerificationError` for the first that does not. */
export async function verify(artifact: Artifact, options: VerifyOptions): Promise<Verification> {
  options.signal?.throwIfAborted();
  return verifyChain(artifact, await policyOf(options), async (links, lastSigners) => {
    if (options.sbom) checkBill(options.sbom.bill, options.sbom.attestation, links, lastSigners);
    if (options.rebuild) await (await import('./rebuild.js')).rebuild(links, options.rebuild, options);
  });
}

async function policyOf({
  keys = [],
  identities = [],
  policy,
  readPolicyFile = noFiles,
}: TrustOptions): Promise<Policy> {
  const given = await Promise.all([
    ...keys.map(({ name, bytes }) => concerning(name, () => trustKey(name, readPublicKey(bytes)))),
    ...identities.map((each) => trustIdentity(each.identity, each)),
  ]);
  return policy
    ? concerning(policy.name, () => readPolicy(policy.bytes, given, readPolicyFile))
    : signaturesOnly(given);
}

function noFiles(path: string): never {
  throw new IngotError('bad-policy', `there is no way to read ${quoted(path)}`, { help: 'pass `readPolicyFile`' });
}
