import type { Named } from './names.js';

export interface FunctionSize extends Named {
  readonly bytes: number;
  /** Its code in lines, if that was asked for and can be shown. */
  readonly code?: readonly string[];
}

export interface ComponentSize {
  readonly component: string;
  readonly functions: number;
  readonly bytes: number;
}

/** Which functions' code is wanted. */
export type Selection = (func: Named) => boolean;

export const sum = (parts: readonly { readonly bytes: number }[]): number =>
  parts.reduce((total, { bytes }) => total + bytes, 0);

export const largestFirst = <T extends { readonly bytes: number }>(parts: readonly T[]): T[] =>
  parts.toSorted((a, b) => b.bytes - a.bytes);

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return groups;
}

export function sizesByComponent(functions: readonly FunctionSize[]): ComponentSize[] {
  const groups = [...groupBy(functions, ({ component }) => component)];
  return largestFirst(groups.map(([component, own]) => ({ component, functions: own.length, bytes: sum(own) })));
}
