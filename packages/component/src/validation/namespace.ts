/** The imports or the exports of one scope: their names are unique, and they speak only of types that have names. */
import { quoted } from '@ingot/diagnostics';
import type { ExternName } from '../definitions.js';
import { type DefinedType, type Extern, isKind } from '../extern-types.js';
import { type FuncType, partsOf, type ResourceType, type ValType } from '../types.js';
import { isNominal } from '../wit.js';
import { invalid } from './context.js';
import { type Annotation, parseName } from './names.js';

export class Namespace {
  readonly externs = new Map<string, Extern>();
  private readonly keys = new Map<string, string>();
  private readonly resources = new Map<string, ResourceType>();

  add(externName: ExternName, extern: Extern): void {
    const { name } = externName;
    const { key, annotation } = parseName(externName, extern.sort);
    const earlier = this.keys.get(key);
    if (earlier !== undefined) throw invalid(`the name ${quoted(name)} conflicts with ${quoted(earlier)}`);
    const problem = annotation && this.annotationFault(annotation, extern);
    if (problem) throw invalid(`${quoted(name)} ${problem}`);
    this.keys.set(key, name);
    this.externs.set(name, extern);
  }

  /** Lets later constructors, methods and static functions belong to a resource. */
  introduce(name: string, { sort, type }: Extern): void {
    if (sort === 'type' && isKind(type, 'resource')) this.resources.set(name, type);
  }

  private annotationFault({ role, resource }: Annotation, { sort, type }: Extern): string | undefined {
    if (sort !== 'func') return 'is not a function';
    const owner = this.resources.get(resource);
    if (!owner) return `belongs to no resource that is named ${quoted(resource)} here`;
    const isHandle = (kind: 'own' | 'borrow', given?: ValType): boolean =>
      given?.shape.kind === kind && given.shape.resource === owner;
    if (role === 'constructor') {
      const made = type.result?.shape.kind === 'result' ? type.result.shape.ok : type.result;
      return isHandle('own', made) ? undefined : `must return ${resource} or result<${resource}>`;
    }
    const [self] = type.params;
    if (role === 'static' || (self?.label === 'self' && isHandle('borrow', self.type))) return undefined;
    return `must take self: borrow<${resource}> first`;
  }
}

/** The types that the outside can refer to. */
export class Visibility {
  private readonly named = new Set<DefinedType>();
  private readonly outer: Visibility | undefined;

  constructor(outer?: Visibility) {
    this.outer = outer;
  }

  /** Whether an import or export uses only visible types. Those that it names are visible from here on. */
  admit(extern: Extern): boolean {
    if (extern.sort === 'func') return this.partsAreVisible(extern.type);
    if (extern.sort === 'instance') return [...extern.type.exports.values()].every((each) => this.admit(each));
    if (extern.sort !== 'type') return true;
    const { type } = extern;
    this.named.add(type);
    if (isKind(type, 'instance')) return new Visibility(this).admit({ sort: 'instance', type });
    return isKind(type, 'value') || isKind(type, 'func') ? this.partsAreVisible(type) : true;
  }

  private has(type: DefinedType): boolean {
    return this.named.has(type) || this.outer?.has(type) === true;
  }

  private partsAreVisible(type: ValType | FuncType): boolean {
    return partsOf(type).every(
      (part) => this.has(part) || ('shape' in part && !isNominal(part) && this.partsAreVisible(part)),
    );
  }
}
