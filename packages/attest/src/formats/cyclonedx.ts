/** A CycloneDX 1.6 bill of materials, drawn from a chain, and its attestation. It has no serial number and no time. */
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { type Link, lastOf } from '../chain.js';
import { type Envelope, parseEnvelope, payloadOf, readJson, wrap } from '../envelope.js';
import { Refusal } from '../refusal.js';
import { type Quorum, tally } from '../signers/trust.js';
import { type Dependency, digestSchema, isRuntime, statementType } from '../statement.js';

const predicateType = 'https://cyclonedx.org/bom';

const reference = (sha256: string): string => `sha256:${sha256}`;
const hashed = (sha256: string) => ({ 'bom-ref': reference(sha256), hashes: [{ alg: 'SHA-256', content: sha256 }] });

function component(link: Link, dependency: Dependency, name: string | undefined): object {
  const { sha256 } = dependency;
  if (isRuntime(dependency)) {
    const licenses = [{ license: { id: 'Apache-2.0' } }];
    return { type: 'library', name: 'ingot-runtime', version: link.toolVersion, ...hashed(sha256), licenses };
  }
  const type = dependency.name === 'board' ? 'file' : 'library';
  const properties = [{ name: 'ingot:enters-at', value: link.stage }];
  return { type, name: name ?? `${link.stage}/${dependency.name}`, ...hashed(sha256), properties };
}

/** Lists what went in. A chain knows files only by digest, so `names` says what they are called. */
export function billOfMaterials(links: readonly Link[], names: ReadonlyMap<string, string>): object {
  const last = lastOf(links);
  const product = `product:${last.output.sha256}`;
  const components = new Map(
    links.flatMap((link) =>
      link.dependencies
        .filter(({ madeBy }) => !madeBy)
        .map((each) => [reference(each.sha256), component(link, each, names.get(each.sha256))] as const),
    ),
  );
  const versions = [...new Set(links.map(({ toolVersion }) => toolVersion))];
  return {
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    version: 1,
    metadata: {
      lifecycles: [{ phase: 'build' }],
      tools: { components: versions.map((version) => ({ type: 'application', name: 'ingot-toolchain', version })) },
      component: {
        type: links.some(({ stage }) => stage === 'link') ? 'firmware' : 'library',
        name: names.get(last.output.sha256) ?? last.output.name,
        ...hashed(last.output.sha256),
        'bom-ref': product,
        properties: [{ name: 'ingot:statement', value: reference(last.id) }],
      },
    },
    components: [...components.values()],
    dependencies: [{ ref: product, dependsOn: [...components.keys()] }],
    // What each component was itself built from is not in the chain.
    compositions: [{ aggregate: 'unknown', dependencies: [...components.keys()] }],
  };
}

/** Unsigned. Its subject is the artifact, and its predicate the bill. */
export function billEnvelope(links: readonly Link[], bill: object): Envelope {
  const { name, sha256 } = lastOf(links).output;
  return wrap({ _type: statementType, subject: [{ name, digest: { sha256 } }], predicateType, predicate: bill });
}

const billStatement = z.object({
  _type: z.literal(statementType),
  subject: z.tuple([z.object({ digest: digestSchema })]),
  predicateType: z.literal(predicateType),
  predicate: z.unknown(),
});

export function checkBill(bill: string, attestation: string, links: readonly Link[], quorum: Quorum): void {
  const place = 'the attestation of the bill of materials';
  const envelope = parseEnvelope(attestation, place);
  const { signers, reasons } = tally(envelope, quorum.signers);
  if (signers.length < quorum.threshold) {
    const problem = `${place} has ${signers.length} of the ${quorum.threshold} trusted signatures that it needs`;
    throw new Refusal('sbom', problem, { notes: reasons });
  }
  const { subject, predicate } = readJson(payloadOf(envelope).toString(), billStatement, `${place} is of another kind`);
  if (subject[0].digest.sha256 !== lastOf(links).output.sha256)
    throw new Refusal('sbom', 'the bill of materials is about another file');
  if (!isDeepStrictEqual(predicate, readJson(bill, z.unknown(), 'the bill of materials cannot be read')))
    throw new Refusal('sbom', 'the bill of materials is not the one that was signed');
}
