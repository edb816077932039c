/** DSSE envelopes around in-toto statements. */
import { z } from 'zod';
import type { Signer, Verifier } from './keys.js';

export const payloadType = 'application/vnd.in-toto+json';

export const envelopeSchema = z.strictObject({
  payloadType: z.string(),
  payload: z.base64(),
  signatures: z.array(z.strictObject({ keyid: z.string().optional(), sig: z.base64() })),
});

export type Envelope = z.infer<typeof envelopeSchema>;

export function payloadOf({ payload }: Envelope): Buffer {
  return Buffer.from(payload, 'base64');
}

/** DSSE's pre-authentication encoding: what is really signed. */
function signedBytes(type: string, payload: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(`DSSEv1 ${Buffer.byteLength(type)} ${type} ${payload.length} `), payload]);
}

export async function seal(payload: Buffer, signer: Signer): Promise<Envelope> {
  const sig = Buffer.from(await signer.sign(signedBytes(payloadType, payload))).toString('base64');
  return { payloadType, payload: payload.toString('base64'), signatures: [{ keyid: signer.keyId, sig }] };
}

export function isSignedBy(envelope: Envelope, verifier: Verifier): boolean {
  const message = signedBytes(envelope.payloadType, payloadOf(envelope));
  return envelope.signatures.some(({ sig }) => verifier.verify(message, Buffer.from(sig, 'base64')));
}
