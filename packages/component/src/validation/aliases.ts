/** Validation of aliases. */
import { quoted } from '@ingot/diagnostics';
import type { SharedDefinition, Sort } from '../definitions.js';
import { boundBy, childrenOf, type DefinedType, isKind } from '../extern-types.js';
import { originalOf } from '../types.js';
import { type Context, invalid } from './context.js';
import { countUse } from './value-types.js';

type Alias = Extract<SharedDefinition, { kind: `${string}-alias` }>;

const sortsInTypes: Readonly<Record<Alias['kind'], readonly Sort[]>> = {
  'export-alias': ['type', 'instance'],
  'core-export-alias': [],
  'outer-alias': ['type', 'core type'],
};
const outerSorts: readonly Sort[] = ['type', 'core type', 'core module', 'component'];

export function defineAlias(context: Context, alias: Alias): void {
  const { kind, sort } = alias;
  if (context.kind !== 'component' && !sortsInTypes[kind].includes(sort))
    throw invalid(`an alias in a type cannot refer to this ${sort}`);
  if (kind === 'outer-alias') {
    aliasOuter(context, alias);
    return;
  }
  const core = kind === 'core-export-alias' ? context.get('core instance', alias.instance).get(alias.name) : undefined;
  const extern = kind === 'export-alias' ? context.get('instance', alias.instance).exports.get(alias.name) : undefined;
  if (core && sort === `core ${core.kind}`) context.add(sort, core);
  else if (extern?.sort === sort) context.add(sort, extern.type);
  else throw invalid(`instance ${alias.instance} exports no ${sort} named ${quoted(alias.name)}`);
}

function aliasOuter(context: Context, { sort, count, index }: Alias & { kind: 'outer-alias' }): void {
  if (!outerSorts.includes(sort)) throw invalid(`an outer alias cannot refer to this ${sort}`);
  const contexts = context.outwards(count);
  const target = contexts[count];
  const leavesComponent = contexts.slice(0, count).some(({ kind }) => kind === 'component');
  if (sort === 'type' && leavesComponent) {
    countUse(context, target.get(sort, index));
    if (hasFreeResource(target.get(sort, index)))
      throw invalid(`type ${index} refers to a resource, so a nested component cannot alias it`);
  }
  context.add(sort, target.get(sort, index));
}

function hasFreeResource(type: DefinedType): boolean {
  const reached = new Set([type]);
  for (const each of reached) for (const child of childrenOf(each)) reached.add(child);
  const bound = new Set([...reached].flatMap(boundBy));
  return [...reached].some((each) => isKind(each, 'resource') && !bound.has(originalOf(each)));
}
