/** DSSE envelopes around in-toto statements. An envelope with no signatures is an unsigned statement. */
import { checkNesting } from '@ingot/diagnostics';
import { z } from 'zod';
import { Refusal } from './refusal.js';

export const payloadType = 'application/vnd.in-toto+json';
export const maximumSignatures = 64;

/** DSSE allows either alphabet. Node's decoder skips what it does not know, so the text must survive a round trip. */
function isBase64(text: string): boolean {
  const digits = text
    .replace(/={1,2}$/, '')
    .replaceAll('+', '-')
    .replaceAll('/', '_');
  return Buffer.from(digits, 'base64url').toString('base64url') === digits;
}

const base64 = z.string().min(1).refine(isBase64, 'is not base64');

const signatureSchema = z.object({
  keyid: z.string().optional().describe('A hint only: the SHA-256 of the public key in DER form.'),
  sig: base64,
  sigstore: z
    .looseObject({ mediaType: z.string(), verificationMaterial: z.looseObject({}), dsseEnvelope: z.looseObject({}) })
    .optional()
    .describe('For a keyless signature, its whole Sigstore bundle.'),
});

export const envelopeSchema = z.object({
  payloadType: z.string(),
  payload: base64,
  signatures: z.array(signatureSchema).max(maximumSignatures),
});

export type Envelope = z.infer<typeof envelopeSchema>;
export type Signature = z.infer<typeof signatureSchema>;

export function wrap(statement: object): Envelope {
  return { payloadType, payload: Buffer.from(JSON.stringify(statement)).toString('base64'), signatures: [] };
}

export function payloadOf({ payload }: Envelope): Buffer {
  return Buffer.from(payload, 'base64');
}

/** DSSE's pre-authentication encoding: what is really signed. */
export function signedBytes(envelope: Envelope): Buffer {
  const [type, payload] = [envelope.payloadType, payloadOf(envelope)];
  return Buffer.concat([Buffer.from(`DSSEv1 ${Buffer.byteLength(type)} ${type} ${payload.length} `), payload]);
}

/** Reads JSON of a known shape, or refuses with `problem` and where the shape differs. */
export function readJson<T>(text: string, schema: z.ZodType<T>, problem: string): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new Refusal('format', problem, { notes: ['it is not JSON'] });
  }
  checkNesting(value);
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  throw new Refusal('format', problem, { notes: [[path.join('.'), message].filter(Boolean).join(': ')] });
}

export function parseEnvelope(text: string, place: string): Envelope {
  const envelope = readJson(text, envelopeSchema, `${place} is not a DSSE envelope`);
  if (envelope.payloadType === payloadType) return envelope;
  throw new Refusal('format', `${place} has a payload type other than ${payloadType}`);
}
