import { IngotError } from '@ingot/diagnostics';
import type { Link } from '../chain.js';
import { type Envelope, maximumSignatures, payloadOf, signedBytes } from '../envelope.js';
import type { KeySigner } from './keys.js';
import type { KeylessSigner } from './sigstore.js';
import { tally, trustKey } from './trust.js';

export type Signer = KeySigner | KeylessSigner;

/** Adds a signature to those that an envelope has. A key that has signed it already does not sign again. */
export async function signEnvelope(envelope: Envelope, signer: Signer): Promise<Envelope> {
  if (signer.kind === 'key' && tally(envelope, [trustKey('', signer.publicKey)]).signers.length > 0) return envelope;
  if (envelope.signatures.length >= maximumSignatures)
    throw new IngotError('limit-exceeded', `a statement may have at most ${maximumSignatures} signatures`);
  const signature =
    signer.kind === 'key'
      ? { keyid: signer.publicKey.id, sig: Buffer.from(await signer.sign(signedBytes(envelope))).toString('base64') }
      : await signer.signEnvelope(envelope);
  return { ...envelope, signatures: [...envelope.signatures, signature] };
}

export async function signLink(link: Link, signer: Signer): Promise<Link> {
  // JSON with a repeated field means one thing to this parser and may mean another to the next.
  const payload = payloadOf(link.envelope);
  if (!payload.equals(Buffer.from(JSON.stringify(JSON.parse(payload.toString())))))
    throw new IngotError('malformed-input', `the ${link.stage} statement is not as Ingot wrote it`);
  return { ...link, envelope: await signEnvelope(link.envelope, signer) };
}
