import { generalRules } from '@ingot/optimize';
import { bitWidth } from '@ingot/wasm';
import { expect, test } from 'vitest';
import { counterexampleTo } from '../../../test/support/rules.js';
import { nativeRules } from '../dist/passes/rules.js';

const ownRules = nativeRules.filter((rule) => !generalRules.includes(rule));

test.each(ownRules.map((rule) => [rule.text, rule.pattern.op, rule]))('%s holds at %s', async (_, __, rule) => {
  // Division by a variable is too slow for Z3, so a rule for powers of two is proved for each of them.
  const powers = Array.from({ length: bitWidth(rule.pattern.type) }, (_, i) => ({ '#a': 1n << BigInt(i) }));
  for (const known of rule.text.endsWith('if (eq (popcnt #a) 1)') ? powers : [{}])
    expect(await counterexampleTo(rule, known)).toBe('unsat');
});
