/** A chain in the classic form of the in-toto specification 1.0: a signed layout, and a signed link for each step. */
import { createPublicKey } from 'node:crypto';
import { IngotError, quoted } from '@ingot/diagnostics';
import { type Link, lastOf } from '../chain.js';
import { sha256 } from '../digest.js';
import type { KeySigner, PublicKey } from '../signers/keys.js';

export interface LayoutOptions {
  /** The name that the artifact has in the folder where `in-toto-verify` runs. */
  readonly fileName: string;
  /** YYYY-MM-DD, in UTC. */
  readonly expires: string;
  readonly owner: KeySigner;
  readonly functionary: KeySigner;
}

type Json = string | number | readonly Json[] | { readonly [name: string]: Json };

/** OLPC's canonical JSON, which escapes only quotes and backslashes. */
function canonical(value: Json): string {
  if (typeof value === 'number') return String(value);
  if (typeof value === 'string') return `"${value.replace(/["\\]/g, '\\$&')}"`;
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  const fields = Object.entries(value).sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  return `{${fields.map(([name, each]) => `${canonical(name)}:${canonical(each)}`).join(',')}}`;
}

function classicKey({ algorithm, pem }: PublicKey): { readonly keyid: string; readonly [name: string]: Json } {
  const rawEd25519 = (): string =>
    createPublicKey(pem).export({ type: 'spki', format: 'der' }).toString('hex').slice(-64);
  const key =
    algorithm === 'ed25519'
      ? { keytype: 'ed25519', scheme: 'ed25519', keyval: { public: rawEd25519() } }
      : { keytype: 'ecdsa', scheme: 'ecdsa-sha2-nistp256', keyval: { public: pem } };
  return { keyid: sha256(canonical(key)), ...key };
}

async function signMetadata(signed: Json, signer: KeySigner): Promise<string> {
  const sig = Buffer.from(await signer.sign(Buffer.from(canonical(signed)))).toString('hex');
  const signatures = [{ keyid: classicKey(signer.publicKey).keyid, sig }];
  return `${JSON.stringify({ signatures, signed }, undefined, 2)}\n`;
}

function expiry(date: string): string {
  if (new Date(`${date}T00:00:00Z`).toJSON()?.slice(0, 10) === date) return `${date}T00:00:00Z`;
  throw new IngotError('usage', `${quoted(date)} is not a date of the form 2030-12-31`);
}

const literalPattern = (path: string): string => path.replace(/[*?[]/g, '[$&]');

/** Requires a file, made by `step`, and allows no other of its name. */
function fromStep(path: string, step: string): Json[] {
  return [
    ['REQUIRE', path],
    ['MATCH', literalPattern(path), 'WITH', 'PRODUCTS', 'FROM', step],
    ['DISALLOW', literalPattern(path)],
  ];
}

interface ClassicStep {
  readonly link: Link;
  readonly name: string;
  readonly product: string;
  readonly materials: readonly { readonly path: string; readonly sha256: string; readonly maker?: string }[];
}

/** A step's name must be unique, and in-toto matches files by path, so each is filed under the step that it is from. */
function classicSteps(links: readonly Link[], fileName: string): ClassicStep[] {
  const steps = new Map<string, ClassicStep>();
  for (const link of links) {
    const earlier = [...steps.values()].filter((step) => step.link.stage === link.stage).length;
    const name = earlier === 0 ? link.stage : `${link.stage}-${earlier + 1}`;
    const materials = link.dependencies.map(({ name: role, sha256, madeBy }) => {
      const maker = madeBy && steps.get(madeBy.statement);
      return { path: maker?.product ?? `${name}/${role}`, sha256, maker: maker?.name };
    });
    const product = link === lastOf(links) ? fileName : `${name}/${link.output.name}`;
    steps.set(link.id, { link, name, product, materials });
  }
  return [...steps.values()];
}

function linkMetadata({ link, name, product, materials }: ClassicStep): Json {
  return {
    _type: 'link',
    name,
    command: ['ingot', link.stage],
    materials: Object.fromEntries(materials.map(({ path, sha256 }) => [path, { sha256 }])),
    products: { [product]: { sha256: link.output.sha256 } },
    byproducts: {},
    environment: { ingot: link.toolVersion, statement: link.id, options: JSON.stringify(link.options) },
  };
}

function layoutStep({ link, name, product, materials }: ClassicStep, keyid: string): Json {
  const distinct = [...new Map(materials.map((material) => [material.path, material])).values()];
  const rules = distinct.flatMap(({ path, maker }) =>
    maker ? fromStep(path, maker) : [['ALLOW', literalPattern(path)]],
  );
  return {
    _type: 'step',
    name,
    threshold: 1,
    pubkeys: [keyid],
    expected_command: ['ingot', link.stage],
    expected_materials: [...rules, ['DISALLOW', '*']],
    expected_products: [
      ['REQUIRE', product],
      ['CREATE', literalPattern(product)],
      ['DISALLOW', '*'],
    ],
  };
}

/** Gives each file's name and text. The layout holds no digest, so it serves every build of the same shape. */
export async function classicInToto(links: readonly Link[], options: LayoutOptions): Promise<Record<string, string>> {
  const { fileName, expires, owner, functionary } = options;
  const key = classicKey(functionary.publicKey);
  const steps = classicSteps(links, fileName);
  const layout = {
    _type: 'layout',
    expires: expiry(expires),
    readme: `How Ingot builds ${fileName}`,
    keys: { [key.keyid]: key },
    steps: steps.map((step) => layoutStep(step, key.keyid)),
    inspect: [
      {
        _type: 'inspection',
        name: 'delivery',
        run: ['true'],
        expected_materials: fromStep(fileName, lastOf(steps).name),
        expected_products: [],
      },
    ],
  };
  const files: Record<string, string> = { 'root.layout': await signMetadata(layout, owner) };
  for (const step of steps)
    files[`${step.name}.${key.keyid.slice(0, 8)}.link`] = await signMetadata(linkMetadata(step), functionary);
  return files;
}
