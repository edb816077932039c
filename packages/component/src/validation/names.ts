/** The grammar of labels and of import and export names. */
import { quoted } from '@ingot/diagnostics';
import type { ExternName, Sort } from '../definitions.js';
import { invalid } from './context.js';

const label = '(?:[a-z][0-9a-z]*|[A-Z][0-9A-Z]*)(?:-(?:[0-9a-z]+|[0-9A-Z]+))*';
const words = '[a-z][0-9a-z]*(?:-[0-9a-z]+)*';
const number = '(?:0|[1-9][0-9]*)';
const prerelease = `(?:${number}|[0-9]*[A-Za-z-][0-9A-Za-z-]*)`;
const dotted = (part: string): string => `${part}(?:\\.${part})*`;
const semver = `${number}\\.${number}\\.${number}(?:-${dotted(prerelease)})?(?:\\+${dotted('[0-9A-Za-z-]+')})?`;
const canonicalVersion = '(?:(?:0\\.){0,2}[1-9][0-9]*|0\\.0\\.0)';

const whole = (pattern: string): RegExp => new RegExp(`^(?:${pattern})$`);
const patterns = {
  label: whole(label),
  annotated: whole(`\\[(constructor)\\](${label})|\\[(method|static)\\](${label})\\.(${label})`),
  interface: whole(`${words}:${words}/${label}(?:@(${semver}|${canonicalVersion}))?`),
  semver: whole(semver),
  canonicalVersion: whole(canonicalVersion),
};

export function checkLabels(labels: readonly string[], what: string): void {
  const seen = new Set<string>();
  for (const each of labels) {
    if (!patterns.label.test(each)) throw invalid(`the ${what} ${quoted(each)} is not in kebab case`);
    if (seen.has(each.toLowerCase())) throw invalid(`the ${what} ${quoted(each)} conflicts with an earlier one`);
    seen.add(each.toLowerCase());
  }
}

export interface Annotation {
  readonly role: 'constructor' | 'method' | 'static';
  readonly resource: string;
}

export interface ParsedName {
  /** Two names may stand side by side only if these differ. */
  readonly key: string;
  readonly annotation?: Annotation;
}

export function parseName({ name, attributes }: ExternName, sort: Sort): ParsedName {
  checkAttributes({ name, attributes }, sort);
  if (patterns.label.test(name)) return { key: name.toLowerCase() };
  if (patterns.interface.test(name)) return { key: name.replace(/^[^@]*/, (path) => path.toLowerCase()) };
  const [role, resource, member] = patterns.annotated.exec(name)?.slice(1).filter(Boolean) ?? [];
  if (!role) throw invalid(`${quoted(name)} is neither a name in kebab case nor the name of an interface`);
  const annotation = { role: role as Annotation['role'], resource };
  if (role === 'constructor') return { key: name.toLowerCase(), annotation };
  return { key: [...new Set([resource.toLowerCase(), member.toLowerCase()])].join('.'), annotation };
}

function checkAttributes({ name, attributes }: ExternName, sort: Sort): void {
  if (new Set(attributes.map(({ kind }) => kind)).size < attributes.length)
    throw invalid(`${quoted(name)} has an attribute twice`);
  const implemented = attributes.find(({ kind }) => kind === 'implements')?.value;
  if (implemented !== undefined) {
    if (!patterns.interface.test(implemented)) throw invalid(`${quoted(implemented)} is not the name of an interface`);
    if (sort !== 'instance' || !patterns.label.test(name))
      throw invalid(`${quoted(name)} cannot implement an interface: only an instance with a plain name can`);
  }
  const suffix = attributes.find(({ kind }) => kind === 'version-suffix')?.value;
  if (suffix === undefined) return;
  const version = patterns.interface.exec(implemented ?? name)?.[1] ?? '';
  if (!patterns.canonicalVersion.test(version) || !patterns.semver.test(version + suffix))
    throw invalid(`${quoted(suffix)} does not complete the version of ${quoted(name)}`);
}
