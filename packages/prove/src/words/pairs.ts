/** 64-bit arithmetic on two words, low first. Both the wasm operators and the processor's long multiplies are made of it. */
import type { Word } from './word.js';
import type { Words } from './words.js';

export type Pair = readonly Word[];

export function addPairs(w: Words, [a, aHigh]: Pair, [b, bHigh]: Pair): Word[] {
  return [w.add(a, b), w.add(w.add(aHigh, bHigh), w.carry(a, b))];
}

export function subtractPairs(w: Words, [a, aHigh]: Pair, [b, bHigh]: Pair): Word[] {
  return [w.subtract(a, b), w.subtract(w.subtract(aHigh, bHigh), w.below(a, b))];
}

export function multiplyPairs(w: Words, [a, aHigh]: Pair, [b, bHigh]: Pair): Word[] {
  return [w.multiply(a, b), w.add(w.add(w.multiplyHigh(a, b), w.multiply(a, bHigh)), w.multiply(aHigh, b))];
}

export const extended = (w: Words, word: Word, isSigned: boolean): Word[] => [word, isSigned ? w.signOf(word) : w.zero];

export function pairLess(w: Words, isSigned: boolean, a: Pair, b: Pair): Word {
  const order = isSigned ? 'less' : 'below';
  const areShort = [a, b].every(([low, high]) => high === w.signOf(low));
  return areShort ? w[order](a[0], b[0]) : w.fallsShort(order, a[1], b[1], w.below(a[0], b[0]));
}
