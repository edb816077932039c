/** The steps that work on the whole module. Each gives a new module, which the caller checks against the old. */
import {
  encodeBody,
  formatFunctionType,
  type Module,
  type ModuleSpace,
  pruneModule,
  type Renumbering,
  renumberElements,
  renumberFunction,
  renumberGlobal,
} from '@ingot/wasm';
import { callGraphOf } from './call-graph.js';

export interface Swept {
  readonly module: Module;
  /** The old index of each function. */
  readonly origins: readonly number[];
}

/** Points every reference to a type or a function elsewhere. No entity moves. */
function redirect(module: Module, targets: Partial<Record<ModuleSpace, readonly number[]>>): Module {
  const renumber: Renumbering = (space, index) => targets[space]?.[index] ?? index;
  return {
    ...module,
    functions: module.functions.map((func) => renumberFunction(func, renumber)),
    globals: module.globals.map((global) => renumberGlobal(global, renumber)),
    tags: module.tags.map((tag) => ({ ...tag, typeIndex: renumber('type', tag.typeIndex) })),
    exports: module.exports.map((entry) => ({ ...entry, index: renumber(entry.kind, entry.index) })),
    start: module.start === undefined ? undefined : renumber('function', module.start),
    elements: module.elements.map((segment) => renumberElements(segment, renumber)),
  };
}

/** For each key, the index of the first that equals it. */
function firstOfEach(keys: readonly string[]): number[] {
  const firsts = new Map(keys.map((key, index) => [key, index] as const).reverse());
  return keys.map((key) => firsts.get(key) as number);
}

/** Merging callees can make their callers alike, but seldom many times over. */
const mostMerges = 4;

/** Sends all uses of equal types, equal imports and equal functions to the first of them. `prune` removes the rest. */
export function merge(given: Module): Swept {
  const type = firstOfEach(given.types.map(formatFunctionType));
  let module = type.some((first, index) => first !== index) ? redirect(given, { type }) : given;
  for (let round = 0, distinct = module.functions.length; round < mostMerges; round++) {
    const keys = module.functions.map(
      ({ typeIndex, body, import: name }) =>
        `${typeIndex} ${body ? `:${Buffer.from(encodeBody(body)).toString('latin1')}` : JSON.stringify([name?.module, name?.name])}`,
    );
    const count = new Set(keys).size;
    if (count === distinct) break;
    distinct = count;
    module = redirect(module, { function: firstOfEach(keys) });
  }
  return { module, origins: [...module.functions.keys()] };
}

/** An index below this takes one byte. */
const shortIndices = 128;

/** Removes what the exports and the start function cannot reach, and gives the most called functions the short indices. */
export function prune(given: Module): Swept {
  const { module, kept } = pruneModule(given);
  const { functions } = module;
  if (functions.length <= shortIndices) return { module, origins: kept.function };
  const { sites } = callGraphOf(module);
  const uses = functions.map(({ body }, index) => (body ? sites[index] : Number.MAX_SAFE_INTEGER));
  const busiest = new Set([...functions.keys()].sort((a, b) => uses[b] - uses[a]).slice(0, shortIndices));
  const order = [...functions.keys()].sort((a, b) => Number(busiest.has(b)) - Number(busiest.has(a)));
  const places: number[] = [];
  for (const [place, index] of order.entries()) places[index] = place;
  const moved = redirect(module, { function: places });
  return {
    module: { ...moved, functions: order.map((index) => moved.functions[index]) },
    origins: order.map((index) => kept.function[index]),
  };
}
