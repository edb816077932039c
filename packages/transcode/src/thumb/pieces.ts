/**
 * The pieces that the assembler lays out. A piece whose encoding depends on a distance lists its forms from shortest to
 * longest. A form declines by giving undefined when the distance is beyond it.
 */
import { RelocationType } from '@ingot/elf';
import {
  compareAndBranch,
  ifThen,
  literalLoad,
  narrowBranch,
  wideBranch,
  wideConditionalBranch,
} from './encode/control.js';
import { encode } from './encode/encode.js';
import { type Encoding, fits, fitsSigned } from './encode/fields.js';
import { type Asm, asm, type Condition, opposite } from './instructions.js';
import type { Branch, Label, Remarks, Word } from './items.js';
import { lr, pc } from './registers.js';

export interface Form {
  readonly size: number;
  /** The halfwords, if it can be placed at this offset. */
  encode(at: number): Encoding | undefined;
  /** Which of its bytes are data, for disassemblers. */
  readonly data?: readonly [start: number, end: number];
}

export interface Piece extends Remarks {
  readonly forms: readonly Form[];
  readonly label?: Label;
  readonly wordAligned?: boolean;
  readonly relocation?: { readonly type: number; readonly symbol: string };
}

const fixed = (halfwords: Encoding): Form => ({ size: 2 * halfwords.length, encode: () => halfwords });

export function labelPiece(label: Label): Piece {
  return { forms: [fixed([])], label };
}

export function codePiece(asms: readonly Asm[], flagsDead: boolean): Piece {
  const prefix = asms[0].condition ? ifThen(asms.map(({ condition }) => condition as Condition)) : [];
  return { forms: [fixed([...prefix, ...asms.flatMap((each) => encode(each, flagsDead))])] };
}

/** The distance of -4 is the relocation's addend. */
export function callPiece(symbol: string, links: boolean): Piece {
  return {
    forms: [fixed(wideBranch(-4, links))],
    relocation: { type: links ? RelocationType.thumbCall : RelocationType.thumbJump24, symbol },
  };
}

export function wordPiece({ value, symbol }: Word, label?: Label): Piece {
  const relocation = symbol === undefined ? undefined : { type: RelocationType.absolute32, symbol };
  return { forms: [{ ...fixed([value & 0xffff, value >>> 16]), data: [0, 4] }], label, wordAligned: true, relocation };
}

export function branchPiece({ condition, tests }: Omit<Branch, 'kind' | 'target'>, target: () => Label): Piece {
  /** A branch of `size` bytes that reaches `bits` of halfwords, after some fixed instructions. */
  const form = (before: Encoding, size: number, bits: number, make: (distance: number) => Encoding): Form => ({
    size: 2 * before.length + size,
    encode(at) {
      const distance = target().offset - (at + 2 * before.length + 4);
      return fitsSigned(distance, bits, 2) ? [...before, ...make(distance)] : undefined;
    },
  });
  const far = (distance: number): Encoding => wideBranch(distance, false);
  if (!condition) return { forms: [form([], 2, 11, (distance) => narrowBranch(distance)), form([], 4, 24, far)] };

  const compare = tests === undefined ? [] : encode(asm('cmp', [], [tests], { imm: 0 }), true);
  const forms = [
    form(compare, 2, 8, (distance) => narrowBranch(distance, condition)),
    form(compare, 4, 20, (distance) => wideConditionalBranch(distance, condition)),
    form([...compare, ...narrowBranch(2, opposite(condition))], 4, 24, far),
  ];
  if (tests === undefined) return { forms };
  const encodeTest = (at: number): Encoding | undefined =>
    fits(target().offset - at - 4, 6, 2) ? compareAndBranch(target().offset - at - 4, tests, condition) : undefined;
  return { forms: [{ size: 2, encode: encodeTest }, ...forms] };
}

export function literalPiece(register: number, float: boolean, double: boolean, label: Label): Piece {
  const form = (size: number, bits: number, scale: number, make: (distance: number) => Encoding): Form => ({
    size,
    encode(at) {
      const distance = label.offset - ((at + 4) & ~3);
      return fits(distance, bits, scale) ? make(distance) : undefined;
    },
  });
  if (float) return { forms: [form(4, 8, 4, (imm) => encode(asm('vldr', [register], [pc], { imm, double }), false))] };
  const wide = form(4, 12, 1, (distance) => literalLoad(distance, register, false));
  return { forms: register < 8 ? [form(2, 8, 4, (distance) => literalLoad(distance, register, true)), wide] : [wide] };
}

export function tablePiece(index: number, targets: readonly Label[], far: boolean): Piece {
  const branchesTo = (labels: readonly Label[], at: number): number[] =>
    labels.flatMap((label, i) => wideBranch(label.offset - (at + 4 * i + 4), false));
  if (far) {
    // pc reads as the start of the `add` plus four, which is where the branches begin once a filler follows it.
    const jump = [
      asm('mov', [lr], [index], { shift: { kind: 'lsl', amount: 2 } }),
      asm('add', [pc], [pc, lr]),
      asm('mov', [0], [0]),
    ].flatMap((each) => encode(each, false));
    return { forms: [{ size: 8 + 4 * targets.length, encode: (at) => [...jump, ...branchesTo(targets, at + 8)] }] };
  }
  const offsets = (at: number, bits: number): number[] | undefined => {
    const distances = targets.map(({ offset }) => offset - (at + 4));
    return distances.every((distance) => fits(distance, bits, 2))
      ? distances.map((distance) => distance / 2)
      : undefined;
  };
  const start = (name: 'tbb' | 'tbh'): Encoding => encode(asm(name, [], [index]), false);
  const pairs = Math.ceil(targets.length / 2);
  const [bytesEnd, halvesEnd] = [4 + 2 * pairs, 4 + 2 * targets.length];
  const distinct = [...new Set(targets)];
  const positions = new Map(distinct.map((label, i) => [label, targets.length + 2 * i]));
  const inBytes = (at: number): Encoding | undefined => {
    const bytes = offsets(at, 8);
    return (
      bytes && [
        ...start('tbb'),
        ...Array.from({ length: pairs }, (_, i) => bytes[2 * i] | ((bytes[2 * i + 1] ?? 0) << 8)),
      ]
    );
  };
  const inHalves = (at: number): Encoding | undefined => {
    const halves = offsets(at, 16);
    return halves && [...start('tbh'), ...halves];
  };
  const throughBranches = (at: number): Encoding => [
    ...start('tbh'),
    ...targets.map((label) => positions.get(label) ?? 0),
    ...branchesTo(distinct, at + halvesEnd),
  ];
  return {
    forms: [
      { size: bytesEnd, data: [4, bytesEnd], encode: inBytes },
      { size: halvesEnd, data: [4, halvesEnd], encode: inHalves },
      { size: halvesEnd + 4 * distinct.length, data: [4, halvesEnd], encode: throughBranches },
    ],
  };
}
