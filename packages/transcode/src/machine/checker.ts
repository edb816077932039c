/**
 * Checks an allocation without knowing how it was made. It follows which values each register and slot holds along
 * every path, and requires that each operand finds its own value and that each constraint is met.
 */
import { internalError } from '@ingot/diagnostics';
import {
  type Instruction,
  type MachineBlock,
  type MachineFunction,
  type Place,
  placeKey,
  type RegisterFile,
  registersPerFile,
  type Transfer,
} from './code.js';

/** By `placeKey`. A place holds several values when some are copies of others. */
type Contents = Map<number, readonly number[]>;

export function checkAllocation<Op>(func: MachineFunction<Op>, files: readonly RegisterFile[]): void {
  const entries: (Contents | undefined)[] = [new Map()];
  const stale = func.blocks.map(({ index }) => index === 0);
  const nextStale = (from: number): number => stale.indexOf(true, stale.includes(true, from) ? from : 0);
  // Contents only shrink as more paths are seen, so a fault found on the way is a real one.
  for (let index = 0; index >= 0; index = nextStale(index)) {
    const block = func.blocks[index];
    const contents = new Map(entries[index]);
    stale[index] = false;
    runBlock(func, files, block, contents);
    for (const successor of block.successors) {
      const arriving = acrossEdge(contents, successor, block);
      const known = entries[successor.index];
      if (known ? intersect(known, arriving) : true) stale[successor.index] = true;
      entries[successor.index] = known ?? new Map(arriving);
    }
  }
}

function runBlock<Op>(
  func: MachineFunction<Op>,
  files: readonly RegisterFile[],
  block: MachineBlock<Op>,
  contents: Contents,
): void {
  const fail = (problem: string): never => {
    throw internalError(`register allocation of ${func.name} is wrong in block ${block.index}: ${problem}`);
  };
  const fileOf = (register: number): number => Math.floor(register / registersPerFile);
  const write = (register: number, values: readonly number[]): void => {
    if (!files[fileOf(register)]?.forTemporaries.includes(register)) fail(`register ${register} may not be written`);
    if (values.some((value) => func.values[value].file !== fileOf(register)))
      fail(`register ${register} is of the wrong file`);
    contents.set(register, values);
  };
  const read = (place: Place): readonly number[] => {
    if (place.kind !== 'recipe') return contents.get(placeKey(place)) ?? [];
    return func.values[place.value].recipe ? [place.value] : fail(`v${place.value} has no recipe`);
  };
  const transfer = ({ from, to }: Transfer): void => {
    const values = read(from);
    if (to.kind === 'register') {
      write(to.register, values);
    } else if (to.kind === 'slot' && from.kind === 'register') {
      const { slotBytes } = files[fileOf(from.register)];
      for (let offset = to.offset - 4; offset < to.offset + slotBytes; offset += 4) {
        const key = placeKey({ kind: 'slot', offset });
        if (offset >= to.offset || contents.get(key)?.some((value) => files[func.values[value].file].slotBytes > 4))
          contents.delete(key);
      }
      contents.set(placeKey(to), values);
    } else {
      fail('a transfer has no register');
    }
  };

  block.opening.forEach(transfer);
  for (const instruction of block.instructions) {
    const { uses, useRegisters, defs, defRegisters, constraints } = instruction;
    instruction.before.forEach(transfer);
    for (const [i, value] of uses.entries())
      if (!contents.get(useRegisters[i])?.includes(value)) fail(`v${value} is not in register ${useRegisters[i]}`);
    if (!meetsConstraints(instruction)) fail('a constraint is not met');
    for (const { forTemporaries, calleeSaved } of constraints.clobbers ? files : []) {
      for (const register of forTemporaries)
        if (constraints.clobbers === 'all' || !calleeSaved.has(register)) contents.delete(register);
    }
    for (const [i, value] of defs.entries()) write(defRegisters[i], [value]);
    instruction.after.forEach(transfer);
  }
}

function meetsConstraints<Op>({
  useRegisters,
  defRegisters,
  constraints: { tied = 0, fixedUses = [], fixedDefs = [] },
}: Instruction<Op>): boolean {
  return (
    fixedUses.every((register, i) => useRegisters[i] === register) &&
    fixedDefs.every((register, i) => defRegisters[i] === register) &&
    defRegisters.every(
      (register, i) =>
        defRegisters.indexOf(register) === i &&
        (i >= tied || useRegisters[useRegisters.length - tied + i] === register),
    )
  );
}

/** Whatever held a phi's operand now holds the phi, and nothing holds its value from an earlier iteration. */
function acrossEdge<Op>(contents: Contents, to: MachineBlock<Op>, from: MachineBlock<Op>): Contents {
  if (to.phis.length === 0) return contents;
  const edge = to.predecessors.indexOf(from);
  const phis = new Set(to.phis.map(({ value }) => value));
  const fed = new Map<number, number[]>();
  for (const { value, args } of to.phis) fed.set(args[edge], [...(fed.get(args[edge]) ?? []), value]);
  const arriving: Contents = new Map();
  for (const [key, values] of contents) {
    const held = values.filter((value) => !phis.has(value));
    for (const value of values) held.push(...(fed.get(value) ?? []));
    arriving.set(key, held);
  }
  return arriving;
}

/** Says whether anything was lost. */
function intersect(known: Contents, arriving: Contents): boolean {
  let changed = false;
  for (const [key, values] of known) {
    const common = values.filter((value) => arriving.get(key)?.includes(value));
    changed ||= common.length < values.length;
    if (common.length > 0) known.set(key, common);
    else known.delete(key);
  }
  return changed;
}
