/** Truth values and choices. Every comparison with a constant is one kind of atom, however it was written. */
import { isTruth, signBit, wordCount } from './range.js';
import { Sums } from './sums.js';
import { shape, type Word } from './word.js';

/** The truth atom on which a word with two values depends. */
export function deciderOf({ atoms }: Word): Word | undefined {
  return atoms.length === 1 && isTruth(atoms[0].range) ? atoms[0] : undefined;
}

export const inOrder = (a: Word, b: Word): Word[] => (b.isConstant || (!a.isConstant && a.id < b.id) ? [a, b] : [b, a]);

export abstract class Conditions extends Sums {
  not(condition: Word): Word {
    return this.combine(this.one, -1, condition);
  }

  both(p: Word, q: Word): Word {
    const [a, b] = inOrder(p, q);
    if (b.isConstant || a === b) return b === this.zero ? b : a;
    return a.atoms[0] === b.atoms[0] && a === this.not(b) ? this.zero : this.atom(shape('and', [a, b]));
  }

  either(p: Word, q: Word): Word {
    return this.not(this.both(this.not(p), this.not(q)));
  }

  /** Whether a word is `first` or one of the `span` after it, which may wrap round. */
  within(word: Word, first: number, span: number): Word {
    if (span < 0 || span >= wordCount - 1) return this.constant(Number(span >= 0));
    const holds = (value: number): number => Number((value - first) >>> 0 <= span);
    if (word.isConstant) return this.constant(holds(word.offset));
    const decider = deciderOf(word);
    if (decider)
      return this.combine(
        this.constant(holds(word.offset)),
        holds(word.offset + word.factors[0]) - holds(word.offset),
        decider,
      );

    // The atom's own interval never holds zero.
    const { line, sign } = this.lineOf(word);
    const start = (sign > 0 ? first - word.offset : word.offset - first - span) >>> 0;
    if (start === 0 || start + span >= wordCount)
      return this.not(this.within(line, start + span + 1, wordCount - 2 - span));
    if (span === wordCount - 2 && line.kind === 'xor')
      return this.nonZero(this.combine(line.args[0], -1, line.args[1]));
    if (span === wordCount - 2 && line.kind === 'or')
      return this.either(this.nonZero(line.args[0]), this.nonZero(line.args[1]));
    return this.atom(shape('within', [line], start | 0, span));
  }

  nonZero(word: Word): Word {
    return isTruth(word.range) ? word : this.within(word, 1, wordCount - 2);
  }

  isZero(word: Word): Word {
    return this.not(this.nonZero(word));
  }

  equal(a: Word, b: Word): Word {
    return this.isZero(this.combine(a, -1, b));
  }

  isNegative(word: Word): Word {
    return this.within(word, signBit, signBit - 1);
  }

  below(a: Word, b: Word): Word {
    if (b.isConstant) return this.within(a, 0, (b.offset >>> 0) - 1);
    if (a.isConstant) return this.within(b, a.offset + 1, wordCount - 2 - (a.offset >>> 0));
    return a === b ? this.zero : this.atom(shape('below', [a, b]));
  }

  less(a: Word, b: Word): Word {
    if (b.isConstant) return this.within(a, signBit, b.offset + signBit - 1);
    if (a.isConstant) return this.within(b, a.offset + 1, signBit - 2 - a.offset);
    return a === b ? this.zero : this.atom(shape('less', [a, b]));
  }

  /** Whether `a - b - borrow` is below zero, as integers. */
  fallsShort(order: 'below' | 'less', a: Word, b: Word, borrow: Word): Word {
    const strictly = this[order](a, b);
    return borrow === this.zero ? strictly : this.either(strictly, this.both(borrow, this.not(this[order](b, a))));
  }

  choose(condition: Word, ifSo: Word, ifNot: Word): Word {
    if (condition.isConstant) return condition === this.zero ? ifNot : ifSo;
    if (condition.offset === 1 && deciderOf(condition)) return this.choose(condition.atoms[0], ifNot, ifSo);
    const [a, b] = [this.given(ifSo, condition, true), this.given(ifNot, condition, false)];
    const difference = a.atoms.length === b.atoms.length ? this.combine(a, -1, b) : undefined;
    if (difference?.isConstant) return this.combine(b, difference.offset, condition);
    if (isTruth(a.range) && isTruth(b.range))
      return this.either(this.both(condition, a), this.both(this.not(condition), b));

    // A choice that falls back on another's arm is one choice on two conditions.
    for (const [inner, other, taken] of [
      [a, b, condition],
      [b, a, this.not(condition)],
    ]) {
      const arm = inner.kind === 'choice' ? inner.args.indexOf(other, 1) : -1;
      if (arm > 0)
        return this.choose(
          this.both(taken, arm === 2 ? inner.args[0] : this.not(inner.args[0])),
          inner.args[3 - arm],
          other,
        );
    }
    return this.atom(shape('choice', [condition, a, b]));
  }

  /** The word where a condition is known, as far as that shows near its top. */
  private given(word: Word, condition: Word, holds: boolean, depth = 4): Word {
    const { kind, args, factors } = word;
    if (word.id <= condition.id || depth === 0) return word === condition ? this.constant(Number(holds)) : word;
    if (kind === 'choice' && args[0] === condition) return args[holds ? 1 : 2];
    if (kind !== 'sum' && !(kind === 'and' && args.every((arg) => isTruth(arg.range)))) return word;
    const known = args.map((arg) => (isTruth(arg.range) ? this.given(arg, condition, holds, depth - 1) : arg));
    if (known.every((arg, i) => arg === args[i])) return word;
    return kind === 'and'
      ? this.both(known[0], known[1])
      : known.reduce((sum, arg, i) => this.combine(sum, factors[i], arg), this.constant(word.offset));
  }
}
