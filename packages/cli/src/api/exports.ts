/** A chain said again in other tools' formats. That takes a new signature, so the chain is verified first. */
import {
  billEnvelope,
  billOfMaterials,
  classicInToto,
  type Link,
  linksOf,
  pemSigner,
  type Signer,
  sha256,
  signEnvelope,
} from '@ingot/attest';
import { IngotError } from '@ingot/diagnostics';
import type { Artifact } from './artifact.js';
import { keySigner, namedSigner, type SigningOptions } from './signing.js';
import { type TrustOptions, verify } from './verify.js';

/** If nothing is named to trust, the chain must be the signer's own. */
export interface ExportOptions extends SigningOptions, TrustOptions {}

async function verifiedLinks(artifact: Artifact, options: ExportOptions, signer: Signer): Promise<Link[]> {
  const namesTrust = options.policy || options.keys?.length || options.identities?.length;
  const own = signer.kind === 'key' ? [{ name: 'the signing key', bytes: Buffer.from(signer.publicKey.pem) }] : [];
  await verify(artifact, namesTrust ? options : { keys: own });
  return linksOf(artifact);
}

/** `inputs` lend their names to the entries with their digests. */
export async function exportBill(
  artifact: Artifact,
  inputs: readonly Artifact[],
  options: ExportOptions,
): Promise<{ bill: string; attestation: string }> {
  const signer = namedSigner(options);
  const links = await verifiedLinks(artifact, options, signer);
  const used = new Set(links.flatMap(({ dependencies }) => dependencies.map((each) => each.sha256)));
  const stranger = inputs.find(({ bytes }) => !used.has(sha256(bytes)));
  if (stranger) throw new IngotError('usage', `${stranger.name} did not go into ${artifact.name}`);
  const bill = billOfMaterials(links, new Map([...inputs, artifact].map(({ name, bytes }) => [sha256(bytes), name])));
  const envelope = await signEnvelope(billEnvelope(links, bill), signer);
  return { bill: `${JSON.stringify(bill, undefined, 2)}\n`, attestation: `${JSON.stringify(envelope)}\n` };
}

/** The links are signed by the signer, and so is the layout unless it has an `ownerKey` of its own. */
export async function exportLayout(
  artifact: Artifact,
  { expires, ownerKey, ...options }: ExportOptions & { readonly expires: string; readonly ownerKey?: Uint8Array },
): Promise<Record<string, string>> {
  const functionary = keySigner(namedSigner(options), 'a classic in-toto layout');
  const owner = ownerKey ? pemSigner(ownerKey, options.passphrase) : functionary;
  const links = await verifiedLinks(artifact, options, functionary);
  return classicInToto(links, { fileName: artifact.name, expires, owner, functionary });
}
