/** Runs a component's instantiation at build time. Core instances go to the linker; call edges go to the plan. */
import {
  type CanonicalOptions,
  type Component,
  coreSignature,
  type Definition,
  type NamedIndex,
} from '@ingot/component';
import { checkLimit } from '@ingot/diagnostics';
import type { FunctionType } from '@ingot/wasm';
import type { CoreLinker } from './core-linker.js';
import { hostItem } from './host-items.js';
import type { ComponentFunction, ComponentInstance, Edge, Options, Plan } from './plan.js';
import { exportOf, type Instance, type Item, Scope, type Values } from './scope.js';

/** One component being instantiated. */
interface Frame {
  readonly instance: ComponentInstance;
  readonly scope: Scope;
  /** Absent for the outermost component, whose imports are the host's. */
  readonly args: Instance | undefined;
  readonly exports: Map<string, Item>;
}

const resourceSignatures: Record<'resource.new' | 'resource.rep' | 'resource.drop', FunctionType> = {
  'resource.new': { params: ['i32'], results: ['i32'] },
  'resource.rep': { params: ['i32'], results: ['i32'] },
  'resource.drop': { params: ['i32'], results: [] },
};

export function planComponent(component: Component, name: string, linker: CoreLinker): Plan {
  const instantiator = new Instantiator(linker);
  const exports = instantiator.instantiate(component, { name });
  return { edges: instantiator.edges, exports: new Map(exportedFunctions(exports, '')) };
}

function exportedFunctions(instance: Instance, prefix: string): [string, ComponentFunction][] {
  return [...instance].flatMap(([name, { sort, value }]): [string, ComponentFunction][] => {
    if (sort === 'instance') return exportedFunctions(value as Instance, `${prefix}${name}#`);
    return sort === 'func' ? [[prefix + name, value as ComponentFunction]] : [];
  });
}

class Instantiator {
  readonly edges: Edge[] = [];
  private readonly linker: CoreLinker;
  private instances = 0;

  constructor(linker: CoreLinker) {
    this.linker = linker;
  }

  instantiate(component: Component, instance: ComponentInstance, outer?: Scope, args?: Instance): Instance {
    checkLimit('instances after fusion', ++this.instances);
    const frame: Frame = { instance, scope: new Scope(outer), args, exports: new Map() };
    for (const definition of component.definitions) this.evaluate(definition, frame);
    return frame.exports;
  }

  private evaluate(definition: Definition, frame: Frame): void {
    const { scope, instance } = frame;
    switch (definition.kind) {
      case 'core-module':
        scope.add('core module', definition.module);
        break;
      case 'component':
        scope.add('component', { component: definition.component, scope });
        break;
      case 'core-exports':
      case 'exports':
        scope.add(definition.kind === 'exports' ? 'instance' : 'core instance', collect(scope, definition.exports));
        break;
      case 'core-instantiate':
        scope.add(
          'core instance',
          this.instantiateModule(
            scope.get('core module', definition.module),
            collect(scope, definition.args),
            instance,
          ),
        );
        break;
      case 'instantiate': {
        const closure = scope.get('component', definition.component);
        const child = { name: `${instance.name}/${this.instances}`, parent: instance };
        scope.add(
          'instance',
          this.instantiate(closure.component, child, closure.scope, collect(scope, definition.args)),
        );
        break;
      }
      case 'import': {
        const { name, type } = definition;
        const { sort, value } = frame.args ? exportOf(frame.args, name, type.sort) : hostItem(scope, type, name);
        scope.add(sort, value);
        break;
      }
      case 'export': {
        const { name, sort, index } = definition;
        frame.exports.set(name, { sort, value: scope.get(sort, index) });
        scope.add(sort, scope.get(sort, index));
        break;
      }
      case 'lift': {
        const core = scope.get('core function', definition.func);
        const type = scope.typeOfKind('func', definition.type);
        scope.add('func', { origin: 'lift', type, core, options: resolveOptions(definition.options, frame) });
        break;
      }
      case 'lower': {
        const callee = scope.get('func', definition.func);
        const core = this.linker.declareFunction(coreSignature(callee.type, 'lower'));
        this.edges.push({ kind: 'lower', core, callee, options: resolveOptions(definition.options, frame) });
        scope.add('core function', core);
        break;
      }
      case 'resource.new':
      case 'resource.drop':
      case 'resource.rep': {
        const core = this.linker.declareFunction(resourceSignatures[definition.kind]);
        this.edges.push({
          kind: definition.kind,
          core,
          resource: scope.typeOfKind('resource', definition.type),
          instance,
        });
        scope.add('core function', core);
        break;
      }
      default:
        if (definition.kind === 'type' && definition.type.kind === 'resource') {
          const { destructor } = definition.type;
          const core = destructor === undefined ? undefined : scope.get('core function', destructor);
          scope.add('type', { kind: 'resource', origin: 'guest', name: 'resource', instance, destructor: core });
        } else {
          scope.define(definition);
        }
    }
  }

  private instantiateModule(module: Values['core module'], args: Instance, owner: ComponentInstance): Instance {
    checkLimit('instances after fusion', ++this.instances);
    const exports = this.linker.instantiate(module, owner.name, (name, kind) => {
      const from = exportOf(args, name.module, 'core instance').value;
      return exportOf(from, name.name, `core ${kind}`).value;
    });
    return new Map([...exports].map(([name, value]) => [name, { sort: `core ${value.kind}`, value }]));
  }
}

function collect(scope: Scope, entries: readonly NamedIndex[]): Instance {
  return new Map(entries.map(({ name, sort, index }) => [name, { sort, value: scope.get(sort, index) }]));
}

function resolveOptions(
  { encoding = 'utf8', memory, realloc, postReturn }: CanonicalOptions,
  { scope, instance }: Frame,
): Options {
  return {
    instance,
    encoding,
    memory: memory === undefined ? undefined : scope.get('core memory', memory),
    realloc: realloc === undefined ? undefined : scope.get('core function', realloc),
    postReturn: postReturn === undefined ? undefined : scope.get('core function', postReturn),
  };
}
