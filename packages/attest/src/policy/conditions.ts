/** A policy's demands on a statement's options and outcome. Nothing here knows what any option is. */
import { isDeepStrictEqual } from 'node:util';
import { IngotError, quoted } from '@ingot/diagnostics';

type Table = Readonly<Record<string, unknown>>;

export interface Condition {
  readonly path: readonly string[];
  /** Continues "the policy requires". */
  readonly demand: string;
  holds(value: unknown): boolean;
}

const isTable = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
const show = (value: unknown): string => JSON.stringify(value);
/** Parsed TOML and parsed JSON may differ in their prototypes. */
const equals = (recorded: unknown, wanted: unknown): boolean => isDeepStrictEqual(recorded, JSON.parse(show(wanted)));

type Test = Omit<Condition, 'path'>;

const bound = (words: string, compare: (value: number, limit: number) => boolean) => (limit: unknown) =>
  typeof limit === 'number'
    ? { demand: `${words} ${limit}`, holds: (value: unknown) => typeof value === 'number' && compare(value, limit) }
    : undefined;

/** Each gives no test if its operand is of the wrong kind. */
const operators: Readonly<Record<string, (operand: unknown) => Test | undefined>> = {
  'one-of': (choices) =>
    Array.isArray(choices) && choices.length > 0
      ? { demand: `one of ${show(choices)}`, holds: (value) => choices.some((choice) => equals(value, choice)) }
      : undefined,
  'at-most': bound('at most', (value, limit) => value <= limit),
  'at-least': bound('at least', (value, limit) => value >= limit),
  unset: (wanted) =>
    typeof wanted === 'boolean'
      ? { demand: `it to be ${wanted ? 'unset' : 'set'}`, holds: (value) => (value === null) === wanted }
      : undefined,
};

export function readConditions(table: Table, path: readonly string[] = []): Condition[] {
  return Object.entries(table).flatMap(([name, wanted]): Condition[] => {
    if (path.length > 0 && Object.hasOwn(operators, name)) {
      const test = operators[name](wanted);
      if (test) return [{ path, ...test }];
      throw new IngotError('bad-policy', `${quoted(`${path.join('.')}.${name}`)} cannot be ${show(wanted)}`);
    }
    const inner = [...path, name];
    if (!isTable(wanted)) return [{ path: inner, demand: show(wanted), holds: (value) => equals(value, wanted) }];
    if (Object.keys(wanted).length > 0) return readConditions(wanted, inner);
    throw new IngotError('bad-policy', `${quoted(inner.join('.'))} is an empty table, which demands nothing`);
  });
}

/** Says how the first condition fails. One about something that is not recorded fails, since it may be misspelt. */
export function firstBreach(conditions: readonly Condition[], recorded: Table): string | undefined {
  for (const { path, demand, holds } of conditions) {
    const name = quoted(path.join('.'));
    const value = path.reduce<unknown>(
      (table, key) => (isTable(table) && Object.hasOwn(table, key) ? table[key] : undefined),
      recorded,
    );
    if (value === undefined) return `records no ${name}, and the policy has a rule about it`;
    if (!holds(value))
      return `has ${name} ${value === null ? 'unset' : show(value)}, and the policy requires ${demand}`;
  }
  return undefined;
}
