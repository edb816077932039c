import { opcodes } from '@ingot/ir';
import { generalRules, parseRules } from '@ingot/optimize';
import { formatQuery, openSolver, Terms } from '@ingot/smt';
import { bitWidth } from '@ingot/wasm';
import { expect, test } from 'vitest';

/** Asks for operands that pass the guard, and on which either side traps or the two differ. */
async function counterexampleTo({ pattern, replacement, guard }) {
  const terms = new Terms();
  const traps = [];
  const termOf = (expression) => {
    if (expression.kind === 'variable') return terms.apply(expression.name, bitWidth(expression.type));
    if (expression.kind === 'number') return terms.constant(bitWidth(expression.type), expression.bits);
    const args = expression.args.map(termOf);
    const { meaning, traps: trapsOf } = opcodes[expression.op];
    traps.push(...(trapsOf?.(terms, ...args) ?? []).map(([, condition]) => condition));
    return meaning(terms, ...args);
  };
  const differ = terms.not(terms.compare('=', termOf(pattern), termOf(replacement)));
  const wrong = traps.reduce((a, b) => terms.or(a, b), differ);
  const allowed = guard ? terms.not(terms.compare('=', termOf(guard), terms.constant(32, 0n))) : terms.true;
  return (await openSolver()).check(formatQuery({ assertions: [allowed, wrong] }), 400_000_000);
}

test.each(generalRules.map((rule) => [rule.text, rule.pattern.op, rule]))('%s holds at %s', async (_, __, rule) => {
  expect(await counterexampleTo(rule)).toBe('unsat');
});

test.each(['(div_s x -1) => (sub 0 x)', '(shl (shl x #a) #b) => (shl x (add #a #b))', '(i64.and x 4294967295) => x'])(
  '%s does not hold',
  async (text) => {
    for (const rule of parseRules([text])) expect(await counterexampleTo(rule)).toBe('sat');
  },
);
