/** The components as they went in. Follows each lowered function back to the instance that lifted it. */
import {
  type Component,
  canonicalName,
  type Definition,
  decodeComponent,
  type Sort,
  validateComponent,
} from '@ingot/component';
import { checkLimit } from '@ingot/diagnostics';
import { counted } from '../format.js';
import { Group } from '../names.js';
import { type Graph, type GraphNode, Links } from './graph.js';

/** A function, an instance or a component. What the host supplies has none of the first three fields. */
interface Item {
  readonly liftedBy?: string;
  readonly members?: ReadonlyMap<string, Item>;
  readonly closure?: { readonly component: Component; readonly scope: Scope };
  /** The import through which its holder came by it. */
  readonly via?: string;
}

class Scope {
  private readonly spaces = new Map<Sort, Item[]>();
  private readonly outer: Scope | undefined;

  constructor(outer?: Scope) {
    this.outer = outer;
  }

  space(sort: Sort, levelsOut = 0): Item[] {
    if (levelsOut > 0) return this.outer?.space(sort, levelsOut - 1) ?? [];
    if (!this.spaces.has(sort)) this.spaces.set(sort, []);
    return this.spaces.get(sort) as Item[];
  }

  get({ sort, index }: { sort: Sort; index: number }, levelsOut = 0): Item {
    return this.space(sort, levelsOut)[index] ?? {};
  }

  collect(entries: readonly { name: string; sort: Sort; index: number }[]): Map<string, Item> {
    return new Map(entries.map((entry) => [entry.name, this.get(entry)]));
  }
}

type Supplier = (name: string) => Item | undefined;

class Tracer {
  readonly nodes: GraphNode[] = [];
  readonly links = new Links<string>();
  private instances = 0;

  /** Gives the exports. Instances are named as `fuse` names them, so that both graphs and the sizes agree. */
  instantiate(
    { definitions }: Component,
    name: string,
    file: string,
    supply: Supplier,
    outer?: Scope,
  ): Map<string, Item> {
    checkLimit('instances after fusion', ++this.instances);
    const scope = new Scope(outer);
    const exports = new Map<string, Item>();
    for (const definition of definitions) {
      if (definition.kind === 'lower') {
        const { liftedBy = Group.host, via = 'a function' } = scope.get({ sort: 'func', index: definition.func });
        this.links.add(name, liftedBy, via);
      }
      const [sort, item] = this.evaluate(definition, scope, { name, file, supply }) ?? [];
      if (sort && item) scope.space(sort).push(item);
      if (definition.kind === 'export' && item) exports.set(definition.name, item);
    }
    const modules = definitions.flatMap((each) => (each.kind === 'core-module' ? [each.module] : []));
    const functions = modules.flatMap((module) => module.functions.filter(({ body }) => body)).length;
    if (definitions.some(({ kind }) => kind === 'core-instantiate'))
      this.nodes.push({ name, facts: [file, counted(functions, 'function')] });
    return exports;
  }

  private evaluate(
    definition: Definition,
    scope: Scope,
    { name, file, supply }: { name: string; file: string; supply: Supplier },
  ): [Sort, Item] | undefined {
    switch (definition.kind) {
      case 'import':
        return [definition.type.sort, { ...supply(definition.name), via: definition.name }];
      case 'export':
        return [definition.sort, scope.get(definition)];
      case 'outer-alias':
        return [definition.sort, scope.get(definition, definition.count)];
      case 'export-alias': {
        const { members, via = definition.name } = scope.get({ sort: 'instance', index: definition.instance });
        return [definition.sort, { ...members?.get(definition.name), via }];
      }
      case 'lift':
        return ['func', { liftedBy: name }];
      case 'component':
        return ['component', { closure: { component: definition.component, scope } }];
      case 'exports':
        return ['instance', { members: scope.collect(definition.exports) }];
      case 'instantiate': {
        const { closure } = scope.get({ sort: 'component', index: definition.component });
        if (!closure) return ['instance', {}];
        const inner = `${name}/${closure.component.name ?? scope.space('instance').length}`;
        const args = scope.collect(definition.args);
        const members = this.instantiate(closure.component, inner, file, (wanted) => args.get(wanted), closure.scope);
        return ['instance', { members }];
      }
      default:
        return undefined;
    }
  }
}

/** The inputs must be in the order in which they were fused. */
export function graphBeforeFusion(inputs: readonly { name: string; bytes: Uint8Array }[]): Graph {
  const taken = new Map<string, number>();
  const parts = inputs.map(({ name: file, bytes }) => {
    const component = decodeComponent(bytes);
    const exported = [...validateComponent(component).exports.keys()];
    const name =
      component.name ?? (inputs.length === 1 ? 'main' : (exported[0] ?? 'component').replace(/^.*\/|@.*$/g, ''));
    const count = (taken.get(name) ?? 0) + 1;
    taken.set(name, count);
    return { file, component, exported, name: count === 1 ? name : `${name}$${count}` };
  });

  const tracer = new Tracer();
  const instances = new Map<(typeof parts)[number], Map<string, Item>>();
  const exportsOf = (part: (typeof parts)[number]): Map<string, Item> | undefined => {
    if (instances.has(part)) return instances.get(part);
    // Inputs that import from one another in a cycle find nothing here.
    instances.set(part, new Map());
    const supply: Supplier = (wanted) => {
      const fits = (name: string): boolean => canonicalName(name) === canonicalName(wanted);
      const provider = parts.find((other) => other !== part && other.exported.some(fits));
      return provider && exportsOf(provider)?.get(provider.exported.find(fits) as string);
    };
    return instances.set(part, tracer.instantiate(part.component, part.name, part.file, supply)).get(part);
  };
  parts.forEach(exportsOf);
  const host = { name: Group.host, facts: ['the runtime and drivers'] };
  return tracer.links.graph(tracer.nodes, host, (names) => [...new Set(names)]);
}
