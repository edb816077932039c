import { generalRules, parseRules, type Rule, Simplifier } from '@ingot/optimize/toolkit';

/** Rules that pay on a register machine, whatever they would do to stack code. */
export const nativeRules: readonly Rule[] = [
  ...generalRules,
  ...parseRules([
    '(rotl x #a) => (rotr x (sub WIDTH #a))',
    '(quotient_u x #a) => (shr_u x (ctz #a)) if (eq (popcnt #a) 1)',
    '(quotient_s x 1) => x',
    '(sub x (shl (shr_u x #a) #a)) => (and x (sub (shl 1 #a) 1))',
    '(shl (add x #a) #b) => (add (shl x #b) (shl #a #b))',
  ]),
];

export const simplifier = new Simplifier(nativeRules);
