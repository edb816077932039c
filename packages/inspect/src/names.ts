/** Whose a function is, and what to call it. Fusion leaves only one trace of that: it names each `instance/function`. */
import { limits } from '@ingot/diagnostics';
import { demangle } from './demangle.js';

/** What stands in for a component, for the parts that belong to none. */
export const Group = {
  /** The functions of a plain core module. */
  guest: 'guest',
  unnamed: '(unnamed)',
  /** What Ingot adds to a guest: the adapters' helpers, its entry points and its initializer. */
  glue: '(glue)',
  runtime: '(runtime)',
  /** Code from another compiler, such as drivers. */
  foreign: '(foreign code)',
  data: '(data)',
  other: '(other)',
  host: '(host)',
} as const;

export interface Named {
  readonly component: string;
  /** Demangled, and without the component. */
  readonly name: string;
}

export type Naming = (original: string) => Named;

const unnamed = /^func\d+$/;
const madeByIngot = /^(start$|wasm_|ingot_)/;

export const isAdapter = (original: string): boolean => /\/(adapter|export) /.test(original);

export const isComponent = (group: string): boolean => !/^\(.*\)$/s.test(group);

export function fullName({ component, name }: Named): string {
  return isComponent(component) && component !== Group.guest ? `${component}/${name}` : name;
}

/** Instances nest, and a function's own name may have slashes too. An instance with no name has a number, which is certain. */
function possibleOwners(original: string): string[] {
  const [outermost, ...inner] = original.split('/', limits['nested components and types']).slice(0, -1);
  let paths = [outermost];
  for (const part of inner) {
    if (!/^[\w.$-]+$/.test(part)) break;
    paths = [...(/^\d+$/.test(part) ? [] : paths), `${paths.at(-1)}/${part}`];
  }
  return paths;
}

/** `originals` are the names of all of a guest's functions. */
export async function namingOf(originals: readonly string[]): Promise<Naming> {
  const given = originals.filter((name) => !unnamed.test(name) && !madeByIngot.test(name));
  const isFused = given.length > 0 && given.every((name) => name.includes('/'));
  const homes = new Set(given.map((name) => possibleOwners(name).at(-1)));

  const split = (original: string): Named => {
    if (!isFused) return { component: original.startsWith('ingot_') ? Group.glue : Group.guest, name: original };
    if (!original.includes('/'))
      return { component: unnamed.test(original) ? Group.unnamed : Group.glue, name: original };
    // An instance with no function directly in it only holds others.
    const instance = possibleOwners(original).find((path) => homes.has(path)) ?? original.split('/')[0];
    return { component: instance === 'ingot' ? Group.glue : instance, name: original.slice(instance.length + 1) };
  };

  const plain = await demangle(originals.map((original) => split(original).name));
  return (original) => {
    const { component, name } = split(original);
    return { component, name: plain.get(name) ?? name };
  };
}
