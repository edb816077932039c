/** The policy file. Every table is strict, so that a misspelt rule is an error and not a rule that is never applied. */
import { z } from 'zod';
import { steps } from '../statement.js';

const text = z.string().regex(/\S/, 'must not be blank');
const list = (item: z.ZodString) => z.array(item).min(1, 'must not be empty').optional();
const digest = z.string().regex(/^(sha256:)?[\da-fA-F]{64}$/, 'must be a SHA-256 digest in hexadecimal');
const conditions = z.record(z.string(), z.unknown()).optional();

const signer = z.strictObject({
  key: text.optional().describe('A public key: PEM text, or the path of a PEM file from the folder of the policy.'),
  issuer: text.optional().describe('For Sigstore, the OIDC issuer.'),
  identity: text.optional().describe('For Sigstore, the e-mail address or URI in the certificate.'),
  'trust-root': text.optional().describe('For Sigstore, the path of a trusted_root.json.'),
});

const stage = z.strictObject({
  name: z.enum(steps),
  optional: z.boolean().default(false),
  signers: list(text).describe('Who may sign this stage. By default, every signer.'),
  threshold: z.int().min(1).default(1).describe('How many of them must.'),
  options: conditions.describe('Demands on the options that the stage ran with.'),
  outcome: conditions.describe('Demands on what the stage reported, such as what it proved.'),
});

export const policySchema = z.strictObject({
  version: z.literal(1, 'must be 1, the only version that this Ingot reads'),
  'allow-development-key': z.boolean().default(false),
  'tool-versions': list(text),
  builders: list(text).describe('Builder ids. A final * matches any ending.'),
  sources: list(text).describe('Source URIs. A final * matches any ending.'),
  inputs: list(digest).describe('Every component, driver and board file that may go in.'),
  runtimes: list(digest),
  signers: z.record(z.string(), signer).default({}),
  stages: z.array(stage).min(1, 'must not be empty').describe('The stages, in the order that they must have run.'),
});

export type PolicyFile = z.infer<typeof policySchema>;
