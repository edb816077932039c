/**
 * A question about words, in linear integer arithmetic. That is where Z3 can follow a pointer through a counted loop,
 * which takes it minutes in bit vectors. A word is its unsigned value, and what is not linear stands as a variable.
 */
import type { Question } from './question.js';
import { type Bounds, type Range, signBit, unsigned, wordCount } from './range.js';
import type { Word } from './word.js';

const literal = (value: number | bigint): string => (value < 0 ? `(- ${-BigInt(value)})` : `${BigInt(value)}`);

export function asIntegers({ words, open, ranges }: Question): string {
  const script = new Script();
  const known = new Map(ranges);
  for (const word of words) script.define(word, open.has(word), known.get(word));
  for (const [word, range] of ranges) script.confine(word, range);
  return ['(set-logic QF_LIA)', ...script.lines, '(check-sat)', ''].join('\n');
}

class Script {
  readonly lines: string[] = [];
  private readonly names = new Map<Word, string>();
  /** What the assertions hold each word to. */
  private readonly bounds = new Map<Word, Bounds>();

  private unknown(least: number | bigint, most: number | bigint): string {
    if (least === most) return literal(least);
    const name = `n${this.lines.length}`;
    this.lines.push(`(declare-fun ${name} () Int) (assert (<= ${literal(least)} ${name} ${literal(most)}))`);
    return name;
  }

  private assert(formula: string): void {
    this.lines.push(`(assert ${formula})`);
  }

  private nameOf(word: Word): string {
    return this.names.get(word) as string;
  }

  define(word: Word, isOpen: boolean, range: Range | undefined): void {
    const bounds = unsigned(word.isConstant ? word.range : (range ?? word.range));
    const name = this.unknown(...bounds);
    this.names.set(word, name);
    this.bounds.set(word, bounds);
    const formula = isOpen && !word.isConstant && this.meaning(word, name);
    if (formula) this.assert(formula);
  }

  confine(word: Word, { lo, span, bits, low }: Range): void {
    const [name, first] = [this.nameOf(word), lo >>> 0];
    if (first + span >= wordCount) this.assert(`(or (>= ${name} ${first}) (<= ${name} ${first + span - wordCount}))`);
    else this.assert(`(<= ${first} ${name} ${first + span})`);
    if (bits > 0 && span > 0)
      this.assert(`(= ${name} (+ (* ${2 ** bits} ${this.unknown(0, wordCount / 2 ** bits)}) ${low >>> 0}))`);
  }

  /** The multiple of 2^32 that is taken off a sum is bounded by the bounds of its atoms. */
  private sum({ atoms, factors, offset }: Word): string {
    const end = (which: number): bigint =>
      atoms.reduce(
        (total, atom, i) =>
          total + BigInt(factors[i]) * BigInt((this.bounds.get(atom) as Bounds)[factors[i] < 0 ? 1 - which : which]),
        BigInt(offset),
      );
    const terms = atoms.map((atom, i) => `(* ${literal(factors[i])} ${this.nameOf(atom)})`);
    return `(+ ${terms.join(' ')} ${literal(offset)} (* ${literal(-wordCount)} ${this.unknown(end(0) >> 32n, end(1) >> 32n)}))`;
  }

  private meaning(word: Word, name: string): string | undefined {
    const { kind, args, start, size } = word;
    const [a, b, c] = args.map((arg) => this.nameOf(arg));
    const truth = (formula: string): string => `(= ${name} (ite ${formula} 1 0))`;
    const signedValue = (value: string): string => `(ite (< ${value} ${signBit}) ${value} (- ${value} ${wordCount}))`;
    const divisor = args[1]?.isConstant ? args[1].offset >>> 0 : 0;
    const isTruth = (arg: Word): boolean => (this.bounds.get(arg) as Bounds)[1] <= 1;
    switch (kind) {
      case 'sum':
        return `(= ${name} ${this.sum(word)})`;
      case 'field':
      case 'signed-field': {
        const [below, bits, above] = [start, size, 32 - start - size].map((count) => this.unknown(0, 2 ** count - 1));
        const value =
          kind === 'field' ? bits : `(ite (< ${bits} ${2 ** (size - 1)}) ${bits} (+ ${bits} ${wordCount - 2 ** size}))`;
        return `(and (= ${name} ${value}) (= ${a} (+ ${below} (* ${2 ** start} ${bits}) (* ${2 ** (start + size)} ${above}))))`;
      }
      case 'div-u':
        return divisor > 0 ? `(= ${a} (+ (* ${divisor} ${name}) ${this.unknown(0, divisor - 1)}))` : undefined;
      case 'rem-u':
        return divisor > 0
          ? `(and (< ${name} ${divisor}) (= ${a} (+ (* ${divisor} ${this.unknown(0, wordCount)}) ${name})))`
          : `(or (= ${b} 0) (< ${name} ${b}))`;
      case 'and':
        return args.every(isTruth) ? truth(`(= (+ ${a} ${b}) 2)`) : `(and (<= ${name} ${a}) (<= ${name} ${b}))`;
      case 'or':
        return `(and (<= ${a} ${name}) (<= ${b} ${name} (+ ${a} ${b})))`;
      case 'within':
        return truth(`(<= ${start >>> 0} ${a} ${(start >>> 0) + size})`);
      case 'below':
        return truth(`(< ${a} ${b})`);
      case 'less':
        return truth(`(< ${signedValue(a)} ${signedValue(b)})`);
      case 'choice':
        return `(= ${name} (ite (= ${a} 0) ${c} ${b}))`;
      default:
        return undefined;
    }
  }
}
