import { generalRules, parseRules, type Rule, Simplifier } from '@ingot/optimize';

/** Rules that pay on a register machine, whatever they would do to stack code. */
export const nativeRules: readonly Rule[] = [
  ...generalRules,
  ...parseRules([
    '(rotl x #a) => (rotr x (sub WIDTH #a))',
    '(div_u x #a) => (shr_u x (ctz #a)) if (eq (popcnt #a) 1)',
    '(rem_u x #a) => (and x (sub #a 1)) if (eq (popcnt #a) 1)',
  ]),
];

export const simplifier = new Simplifier(nativeRules);
