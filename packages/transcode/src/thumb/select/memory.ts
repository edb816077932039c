/** Loads and stores, and their addressing modes. */
import type { Node } from '@ingot/ir';
import { constantOf } from '../../analysis/linear.js';
import { isImmediate, type Mnemonic, type Modifiers, type Operation } from '../instructions.js';
import { File } from '../registers.js';
import { constantShift } from './operands.js';
import { fileOf, type Rule, type Selection } from './selection.js';

interface Addressing extends Modifiers {
  readonly uses: number[];
}

/** The offsets that an instruction can add to its base. */
interface Reach {
  readonly least: number;
  readonly end: number;
  readonly step: number;
}

const coreReach: Reach = { least: -255, end: 4096, step: 1 };
const floatReach: Reach = { least: -1020, end: 1024, step: 4 };

function addressing(s: Selection, address: Node, offset: number, reach: Reach): Addressing {
  const reaches = (value: number): boolean => value >= reach.least && value < reach.end && value % reach.step === 0;
  if (address.op === 'symbol' && reaches(offset)) return { uses: [s.register(address)], imm: offset };
  if (address.op === 'symbol' || address.isConstant) {
    // Nearby addresses share an anchor, and so a register.
    const total = ((constantOf(address) ?? address.imm.offset) + offset) | 0;
    const imm = total & (reach.end - reach.step);
    return { uses: [address.isConstant ? s.constant(total - imm) : s.symbol(address.imm.symbol, total - imm)], imm };
  }
  if (address.op === 'i32.add') {
    const [a, b] = address.args;
    const added = constantOf(b);
    if (added !== undefined && reaches((offset + added) | 0) && s.absorbs(address, address.op))
      return addressing(s, a, (offset + added) | 0, reach);
    if (reach === coreReach && s.isNear(address) && !s.isWanted(address)) {
      const isScaled = (node: Node): boolean =>
        node.op === 'i32.shl' && s.isNear(node) && (constantShift(node)?.amount ?? 32) <= 3;
      const [base, index] = isScaled(a) || b.op === 'symbol' ? [b, a] : [a, b];
      if (offset === 0 || (base.op === 'symbol' && !reaches(offset))) {
        const start = offset === 0 ? s.register(base) : s.symbol(base.imm.symbol, base.imm.offset + offset);
        return isScaled(index)
          ? { uses: [start, s.register(index.args[0])], mode: 'register', shift: constantShift(index) }
          : { uses: [start, s.register(index)], mode: 'register' };
      }
    }
  }
  if (reaches(offset)) return { uses: [s.register(address)], imm: offset };
  if (reach === coreReach) return { uses: [s.register(address), s.constant(offset)], mode: 'register' };
  const sum = isImmediate(offset)
    ? s.compute({ name: 'add', imm: offset }, [s.register(address)])
    : s.compute({ name: 'add' }, [s.register(address), s.constant(offset)]);
  return { uses: [sum] };
}

const suffixes: Readonly<Record<number, string>> = { 1: 'b', 2: 'h', 4: '' };

function operationOf({ op, imm: { bytes, signed, align } }: Node, isFloat: boolean): Operation {
  const name =
    op === 'load'
      ? isFloat
        ? 'vldr'
        : `ldr${signed && bytes < 4 ? 's' : ''}${suffixes[bytes]}`
      : isFloat
        ? 'vstr'
        : `str${suffixes[bytes]}`;
  return { name: name as Mnemonic, double: bytes === 8, aligned: align >= 2 };
}

const movesFloat = (node: Node): boolean => fileOf(node.op === 'load' ? node : node.args[1]) === File.float;

export const selectAccess: Rule = (s, node) => {
  const isFloat = movesFloat(node);
  const { uses, ...mode } = addressing(s, node.args[0], node.imm.offset, isFloat ? floatReach : coreReach);
  const operation = { ...operationOf(node, isFloat), ...mode };
  if (node.op === 'load') s.emit(operation, [s.register(node)], uses);
  else s.emit(operation, [], [s.register(node.args[1]), ...uses]);
};

/** Whether `step` moves on the very pointer that `access` has just used, as one instruction can. */
function stepsPast(access: Node, step: Node): boolean {
  const [pointer, value] = access.args;
  const by = step.op === 'i32.add' && step.args[0] === pointer ? constantOf(step.args[1]) : undefined;
  const isPlain = (access.op === 'load' || access.op === 'store') && access.imm.offset === 0 && value !== pointer;
  return (
    by !== undefined &&
    Math.abs(by) <= 255 &&
    isPlain &&
    pointer.op === 'phi' &&
    pointer.args.includes(step) &&
    !movesFloat(access)
  );
}

export function selectPostIndexed(s: Selection, access: Node, step: Node): boolean {
  if (!stepsPast(access, step)) return false;
  const operation: Operation = { ...operationOf(access, false), mode: 'post', imm: constantOf(step.args[1]) };
  const [pointer, value] = access.args.map((arg) => s.register(arg));
  if (access.op === 'load') s.emit(operation, [s.register(step), s.register(access)], [pointer], { tied: 1 });
  else s.emit(operation, [s.register(step)], [value, pointer], { tied: 1 });
  return true;
}
