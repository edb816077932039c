/** Loads and stores, and their addressing modes. */
import type { Node } from '@ingot/ir';
import { isImmediate, type Mnemonic, type Modifiers } from '../instructions.js';
import { File } from '../registers.js';
import { constantShift } from './operands.js';
import { constantOf, fileOf, type Rule, type Selection } from './selection.js';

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

export const load: Rule = (s, node) => {
  const { bytes, signed, offset } = node.imm;
  const isFloat = fileOf(node) === File.float;
  const { uses, ...mode } = addressing(s, node.args[0], offset, isFloat ? floatReach : coreReach);
  const name = (isFloat ? 'vldr' : `ldr${signed && bytes < 4 ? 's' : ''}${suffixes[bytes]}`) as Mnemonic;
  s.emit({ name, double: bytes === 8, ...mode }, [s.register(node)], uses);
};

export const store: Rule = (s, { args: [address, value], imm: { bytes, offset } }) => {
  const isFloat = fileOf(value) === File.float;
  const { uses, ...mode } = addressing(s, address, offset, isFloat ? floatReach : coreReach);
  s.emit(
    { name: (isFloat ? 'vstr' : `str${suffixes[bytes]}`) as Mnemonic, double: bytes === 8, ...mode },
    [],
    [s.register(value), ...uses],
  );
};
