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
const adapter = /\/(?:adapter|export) .*$/s;

export const isAdapter = (original: string): boolean => adapter.test(original);

export const isComponent = (group: string): boolean => !/^\(.*\)$/s.test(group);

export function fullName({ component, name }: Named): string {
  return isComponent(component) && component !== Group.guest ? `${component}/${name}` : name;
}

/** `originals` are the names of all of a guest's functions. */
export async function namingOf(originals: readonly string[]): Promise<Naming> {
  const given = originals.filter((name) => !unnamed.test(name) && !madeByIngot.test(name));
  const isFused = given.length > 0 && given.every((name) => name.includes('/'));
  const withAdapters = new Set(given.filter(isAdapter).map((name) => name.replace(adapter, '')));

  const split = (original: string): Named => {
    if (!isFused) return { component: original.startsWith('ingot_') ? Group.glue : Group.guest, name: original };
    if (!original.includes('/'))
      return { component: unnamed.test(original) ? Group.unnamed : Group.glue, name: original };
    // A function's own name may have slashes. A nested instance is known by its number, or by having an adapter.
    const parts = original.split('/');
    const isInstance = (depth: number): boolean =>
      /^\d+$/.test(parts[depth - 1]) || withAdapters.has(parts.slice(0, depth).join('/'));
    let depth = Math.min(parts.length - 1, limits['nested components and types']);
    while (depth > 1 && !isInstance(depth)) depth--;
    const instance = parts.slice(0, depth).join('/');
    return { component: instance === 'ingot' ? Group.glue : instance, name: parts.slice(depth).join('/') };
  };

  const plain = await demangle(originals.map((original) => split(original).name));
  return (original) => {
    const { component, name } = split(original);
    return { component, name: plain.get(name) ?? name };
  };
}
