/** Checks a component's definitions in order, and so finds its type. */
import { quoted, unsupported } from '@ingot/diagnostics';
import { destructorSignature } from '../abi.js';
import type {
  Component,
  Declaration,
  Definition,
  ExternName,
  ExternType,
  NamedIndex,
  TypeDefinition,
} from '../definitions.js';
import { type ComponentType, type DefinedType, type Extern, type InstanceType, isKind } from '../extern-types.js';
import { Substitution } from '../substitution.js';
import { formatMismatch, Matcher } from '../subtyping.js';
import { originalOf, type ResourceType } from '../types.js';
import { defineAlias } from './aliases.js';
import { defineCanonical } from './canonical.js';
import { Context, invalid } from './context.js';
import {
  addUnique,
  bundleCoreExports,
  declaredModuleType,
  expectSignature,
  instantiateModule,
  typeOfModule,
} from './core.js';
import { Namespace, Visibility } from './namespace.js';
import { checkExtent, countUse, defineFunctionType, defineValueType } from './value-types.js';

/** Throws a diagnostic that names the first fault of an invalid component. */
export function validateComponent({ definitions }: Component): ComponentType {
  return new Validator(new Context('component')).run(definitions);
}

/** The same type under a name of its own. */
function renamed(type: DefinedType, name: string): DefinedType {
  if (isKind(type, 'resource')) return { kind: 'resource', name, original: originalOf(type) };
  return isKind(type, 'value') ? { ...type, name } : type;
}

/** An item's type, and the resources that it brings into being. */
interface Introduced {
  readonly extern: Extern;
  readonly fresh: readonly ResourceType[];
}

class Validator {
  private readonly context: Context;
  private readonly names = { import: new Namespace(), export: new Namespace() };
  private readonly visibility: Record<'import' | 'export', Visibility>;

  constructor(context: Context) {
    this.context = context;
    const imported = new Visibility();
    this.visibility = { import: imported, export: new Visibility(imported) };
  }

  run(definitions: readonly (Definition | Declaration)[]): ComponentType {
    for (const definition of definitions) this.define(definition);
    const { imported, defined } = this.context;
    const [imports, exports] = [this.names.import.externs, this.names.export.externs];
    const type: ComponentType = { kind: 'component', imports, exports, imported, defined };
    checkExtent(type);
    return type;
  }

  private nested(kind: Context['kind'], definitions: readonly (Definition | Declaration)[]): ComponentType {
    return new Validator(new Context(kind, this.context)).run(definitions);
  }

  private define(definition: Definition | Declaration): void {
    const { context } = this;
    switch (definition.kind) {
      case 'core-module':
        context.add('core module', typeOfModule(definition.module));
        break;
      case 'core-type': {
        const { type } = definition;
        context.add('core type', type.kind === 'function' ? type.type : declaredModuleType(context, type.declarations));
        break;
      }
      case 'core-instantiate':
        context.add('core instance', instantiateModule(context, definition.module, definition.args));
        break;
      case 'core-exports':
        context.add('core instance', bundleCoreExports(context, definition.exports));
        break;
      case 'component':
        context.add('component', this.nested('component', definition.component.definitions));
        break;
      case 'instantiate':
        this.addInstance(this.instantiate(definition.component, definition.args));
        break;
      case 'exports': {
        const bundle = new Namespace();
        for (const entry of definition.exports) bundle.add(entry, context.extern(entry));
        this.addInstance(bundle.externs);
        break;
      }
      case 'type': {
        const type = this.defineType(definition.type);
        checkExtent(type);
        context.add('type', type);
        break;
      }
      case 'import':
        this.expose('import', definition, this.declare(definition.type, definition.name));
        break;
      case 'export-declaration':
        this.expose('export', definition, this.declare(definition.type, definition.name));
        break;
      case 'export':
        this.expose('export', definition, this.exported(definition));
        break;
      case 'export-alias':
      case 'core-export-alias':
      case 'outer-alias':
        defineAlias(context, definition);
        break;
      default:
        defineCanonical(context, definition);
    }
  }

  private addInstance(exports: InstanceType['exports']): void {
    const type: InstanceType = { kind: 'instance', exports, defined: [] };
    checkExtent(type);
    this.context.add('instance', type);
  }

  private defineType(type: TypeDefinition): DefinedType {
    switch (type.kind) {
      case 'func':
        return defineFunctionType(this.context, type);
      case 'resource':
        return this.defineResource(type);
      case 'component':
        return this.nested('component type', type.declarations);
      case 'instance': {
        const { exports, defined } = this.nested('instance type', type.declarations);
        return { kind: 'instance', exports, defined };
      }
      default:
        return defineValueType(this.context, type);
    }
  }

  private defineResource({ representation, destructor }: TypeDefinition & { kind: 'resource' }): ResourceType {
    const { context } = this;
    if (context.kind !== 'component') throw invalid('a resource can only be defined in a component, not in a type');
    if (representation === 'i64') throw unsupported('a resource represented by an i64 (memory64)');
    if (representation !== 'i32') throw invalid(`a resource cannot be represented by ${representation}`);
    if (destructor !== undefined) expectSignature(context, destructor, destructorSignature, 'destructor');
    const resource: ResourceType = { kind: 'resource', name: 'resource' };
    context.defined.push(resource);
    context.implemented.add(resource);
    return resource;
  }

  private declare({ sort, index }: ExternType, name: string): Introduced {
    const { context } = this;
    if (index === undefined) {
      const type: ResourceType = { kind: 'resource', name };
      return { extern: { sort: 'type', type }, fresh: [type] };
    }
    if (sort === 'instance') {
      const declared = context.type('instance', index);
      countUse(context, declared);
      const { exports, defined } = declared;
      const substitution = new Substitution();
      const fresh = substitution.refresh(defined);
      return { extern: { sort, type: { kind: sort, exports: substitution.externs(exports), defined: [] } }, fresh };
    }
    if (sort === 'type') return { extern: { sort, type: renamed(context.get(sort, index), name) }, fresh: [] };
    if (sort === 'func' || sort === 'component')
      return { extern: { sort, type: context.type(sort, index) } as Extern, fresh: [] };
    const type = context.get('core type', index);
    if ('params' in type) throw invalid(`core type ${index} is not a module type`);
    return { extern: { sort: 'core module', type }, fresh: [] };
  }

  private exported(definition: Definition & { kind: 'export' }): Introduced {
    const { name, ascribed } = definition;
    const actual = this.context.extern(definition);
    if (!ascribed)
      return { extern: actual.sort === 'type' ? { ...actual, type: renamed(actual.type, name) } : actual, fresh: [] };
    const declared = this.declare(ascribed, name);
    const mismatch = new Matcher(declared.fresh).extern(actual, declared.extern);
    if (mismatch) throw invalid(`the export ${quoted(name)} is not of the type given: ${formatMismatch(mismatch)}`);
    return declared;
  }

  private expose(direction: 'import' | 'export', name: ExternName, { extern, fresh }: Introduced): void {
    const { context } = this;
    countUse(context, extern.type);
    this.names[direction].add(name, extern);
    this.names[direction].introduce(name.name, extern);
    // An instance type is judged where it is used, since the names that it needs may be given there.
    if (context.kind !== 'instance type' && !this.visibility[direction].admit(extern))
      throw invalid(`the ${direction} ${quoted(name.name)} uses a type that no earlier ${direction} has named`);
    for (const resource of fresh) (direction === 'import' ? context.imported : context.defined).push(resource);
    context.add(extern.sort, extern.type);
  }

  private instantiate(index: number, args: readonly NamedIndex[]): InstanceType['exports'] {
    const { context } = this;
    const type = context.get('component', index);
    countUse(context, type);
    const given = new Map<string, Extern>();
    for (const arg of args) addUnique(given, arg.name, context.extern(arg), 'argument');
    for (const extern of given.values()) countUse(context, extern.type);
    const matcher = new Matcher(type.imported);
    const mismatch = matcher.externs(given, type.imports);
    if (mismatch) throw invalid(`component ${index} cannot be instantiated: import ${formatMismatch(mismatch)}`);
    const substitution = new Substitution(matcher.supplied);
    for (const resource of substitution.refresh(type.defined)) context.defined.push(resource);
    return substitution.externs(type.exports);
  }
}
