import { arithmeticRules } from './arithmetic.js';
import { bitRules } from './bits.js';
import { comparisonRules } from './comparisons.js';
import { parseRules, type Rule } from './rule.js';

/** Earlier rules win. None makes code larger, and the tests have Z3 prove each at every width. */
export const generalRules: readonly Rule[] = parseRules([...arithmeticRules, ...bitRules, ...comparisonRules]);
