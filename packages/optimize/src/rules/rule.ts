/**
 * Rewrite rules as data: `pattern => replacement`, with an optional `if guard`.
 *
 * All three are wasm expressions, so Z3 can read a rule as well as the matcher can. A name that starts with `#` matches
 * only a constant, and a guard may use no other. An operator without a type makes the rule stand for both i32 and
 * i64, and `WIDTH` is then 32 or 64. A number takes the type that its place calls for.
 */
import { internalError } from '@ingot/diagnostics';
import { type Opcode, opcodes } from '@ingot/ir';
import { bitWidth, type ValueType } from '@ingot/wasm';

export type Expression =
  | { readonly kind: 'variable'; readonly type: ValueType; readonly name: string }
  | { readonly kind: 'number'; readonly type: ValueType; readonly bits: bigint }
  | { readonly kind: 'operation'; readonly type: ValueType; readonly op: Opcode; readonly args: readonly Expression[] };

export interface Rule {
  readonly text: string;
  readonly pattern: Expression & { kind: 'operation' };
  readonly replacement: Expression;
  readonly guard?: Expression;
}

export function parseRules(texts: readonly string[]): Rule[] {
  return texts.flatMap((text) => {
    const generic = /\((?![if]\d\d\.)/.test(text);
    return (generic ? (['i32', 'i64'] as const) : (['i32'] as const)).map((type) => parseRule(text, type));
  });
}

function parseRule(text: string, integer: ValueType): Rule {
  const tokens = text.replaceAll('WIDTH', `${bitWidth(integer)}`).match(/[()]|[^\s()]+/g) ?? [];
  const variables = new Map<string, ValueType>();
  const fail = (problem: string): never => {
    throw internalError(`${problem} in the rule ${text}`);
  };
  const parse = (wanted: ValueType | undefined): Expression => {
    const token = tokens.shift() ?? fail('an early end');
    if (token !== '(') {
      const type = wanted ?? integer;
      if (/^-?\d/.test(token)) return { kind: 'number', type, bits: BigInt.asUintN(bitWidth(type), BigInt(token)) };
      if ((variables.get(token) ?? type) !== type) fail(`two types for ${token}`);
      variables.set(token, type);
      return { kind: 'variable', type, name: token };
    }
    const name = tokens.shift() ?? '';
    const op = (name.includes('.') || name === 'select' ? name : `${integer}.${name}`) as Opcode;
    const chosen = wanted ?? integer;
    const { params = [chosen, chosen, 'i32'] as const, results = [chosen] } = opcodes[op] ?? fail(`no operator ${op}`);
    const args = params.map(parse);
    if (tokens.shift() !== ')' || (wanted && wanted !== results[0])) fail(`a misuse of ${op}`);
    return { kind: 'operation', type: results[0], op, args };
  };

  const pattern = parse(undefined);
  if (pattern.kind !== 'operation' || tokens.shift() !== '=>') return fail('no pattern');
  const replacement = parse(pattern.type);
  return { text, pattern, replacement, guard: tokens.shift() === 'if' ? parse('i32') : undefined };
}
