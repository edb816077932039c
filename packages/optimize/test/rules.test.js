import { generalRules, parseRules } from '@ingot/optimize';
import { expect, test } from 'vitest';
import { counterexampleTo } from '../../../test/support/rules.js';

test.each(generalRules.map((rule) => [rule.text, rule.pattern.op, rule]))('%s holds at %s', async (_, __, rule) => {
  expect(await counterexampleTo(rule)).toBe('unsat');
});

test.each(['(div_s x -1) => (sub 0 x)', '(shl (shl x #a) #b) => (shl x (add #a #b))', '(i64.and x 4294967295) => x'])(
  '%s does not hold',
  async (text) => {
    for (const rule of parseRules([text])) expect(await counterexampleTo(rule)).toBe('sat');
  },
);
