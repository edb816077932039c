import { numberFor } from '../dist/words/evaluate.js';

/** The number that a term is, given those of its variables. Undefined where an operation leaves its result open. */
export function numberOf(word, numbers) {
  if (numbers.has(word)) return numbers.get(word);
  const args = word.args.map((arg) => numberOf(arg, numbers));
  if (word.kind === 'choice' && args[0] !== undefined) return args[args[0] ? 1 : 2];
  const sum = () => args.reduce((total, arg, i) => (total + Math.imul(arg, word.factors[i])) | 0, word.offset);
  numbers.set(word, args.includes(undefined) ? undefined : word.kind === 'sum' ? sum() : numberFor(word, args));
  return numbers.get(word);
}
