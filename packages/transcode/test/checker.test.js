import { expect, test } from 'vitest';
import { allocateRegisters } from '../dist/machine/allocate.js';
import { checkAllocation } from '../dist/machine/checker.js';
import { Instruction, inRegister } from '../dist/machine/code.js';

const files = [{ forTemporaries: [0, 1, 2], forVariables: [2, 1, 0], calleeSaved: new Set([2]), slotBytes: 4 }];

/** Two values swap places round a loop that has a call in it, with one callee-saved register between them. */
function allocatedLoop() {
  const block = (index, instructions, phis = []) => ({
    index,
    instructions,
    phis,
    predecessors: [],
    successors: [],
    opening: [],
    occupied: [],
    frequency: 1,
    cold: false,
  });
  const blocks = [
    block(0, [new Instruction('entry', [0, 1], [], { fixedDefs: [0, 1] }), new Instruction('jump', [], [])]),
    block(
      1,
      [
        new Instruction('call', [], [2], { fixedUses: [0], clobbers: 'caller-saved' }),
        new Instruction('branch', [], [2, 3]),
      ],
      [
        { value: 2, args: [0, 3] },
        { value: 3, args: [1, 2] },
      ],
    ),
    block(2, [new Instruction('jump', [], [])]),
    block(3, [new Instruction('return', [], [3], { fixedUses: [0] })]),
  ];
  for (const [from, to] of [
    [0, 1],
    [1, 2],
    [1, 3],
    [2, 1],
  ]) {
    blocks[from].successors.push(blocks[to]);
    blocks[to].predecessors.push(blocks[from]);
  }
  const func = { name: 'swap', blocks, values: Array(4).fill({ file: 0 }) };
  allocateRegisters(func, files, 'speed');
  return func;
}

const transferLists = ({ blocks }) =>
  blocks.flatMap(({ opening, instructions }) => [
    opening,
    ...instructions.flatMap(({ before, after }) => [before, after]),
  ]);

test('the checker refuses an allocation with any one transfer left out', () => {
  const count = transferLists(allocatedLoop()).flat().length;
  expect(count).toBeGreaterThan(3);
  for (let dropped = 0; dropped < count; dropped++) {
    const func = allocatedLoop();
    const [list, at] = transferLists(func).flatMap((each) => each.map((_, i) => [each, i]))[dropped];
    list.splice(at, 1);
    expect(() => checkAllocation(func, files)).toThrow('is not in register');
  }
});

test('the checker refuses a broken constraint, and a register that is not to be used', () => {
  const [misplaced, trespassing] = [allocatedLoop(), allocatedLoop()];
  misplaced.blocks[0].instructions[0].defRegisters.reverse();
  trespassing.blocks[2].instructions[0].before.push({ from: inRegister(0), to: inRegister(13) });
  expect(() => checkAllocation(misplaced, files)).toThrow('constraint');
  expect(() => checkAllocation(trespassing, files)).toThrow('may not be written');
});

test('the checker sees a store spoil the slots that it overlaps, and no others', () => {
  const doubles = { forTemporaries: [32], forVariables: [32], calleeSaved: new Set(), slotBytes: 8 };
  const registers = [0, 32];
  /** Stores a word and a double, with `first` first, then loads and uses that one. */
  const check = (first, offsets) => {
    const slot = (value) => ({ kind: 'slot', offset: offsets[value] });
    const [define, use] = [new Instruction('entry', [0, 1], []), new Instruction('return', [], [first])];
    Object.assign(define.defRegisters, registers);
    for (const value of [first, 1 - first]) define.after.push({ from: inRegister(registers[value]), to: slot(value) });
    use.before.push({ from: slot(first), to: inRegister(registers[first]) });
    use.useRegisters[0] = registers[first];
    const block = { index: 0, instructions: [define, use], phis: [], predecessors: [], successors: [], opening: [] };
    checkAllocation({ name: 'overlap', blocks: [block], values: [{ file: 0 }, { file: 1 }] }, [...files, doubles]);
  };
  for (const first of [0, 1]) {
    for (const word of [4, 16]) check(first, [word, 8]);
    for (const word of [8, 12]) expect(() => check(first, [word, 8])).toThrow(/is not in register|of the wrong file/);
    expect(() => check(first, [6, 8])).toThrow('no slot');
  }
});
