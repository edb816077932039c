/** Walks the code with the plan in hand, giving each operand its register and writing every transfer. */
import { required } from '@ingot/diagnostics';
import { type Instruction, inRegister, type MachineBlock, noRegister, type Place, type Transfer } from './code.js';
import type { Bookings } from './coloring.js';
import { blockStarts, Phase } from './intervals.js';
import { sequenceMoves } from './parallel-moves.js';
import { type BlockPlan, incoming, type Problem, type Step } from './residency.js';
import { leftBehind, type Slots } from './slots.js';
import type { Web, Webs } from './webs.js';

export interface Plan {
  readonly blocks: readonly BlockPlan[];
  readonly webs: Webs;
  readonly bookings: Bookings;
  readonly slots: Slots;
  /** Where this file's slots begin in the frame's spill area. */
  readonly base: number;
}

/** The register of each resident value. */
type Residents = Map<number, number>;

export class Assignment<Op> {
  private readonly problem: Problem<Op>;
  private readonly plan: Plan;
  private residents: Residents = new Map();
  private position = 0;
  private emergencySlots = 0;

  constructor(problem: Problem<Op>, plan: Plan) {
    this.problem = problem;
    this.plan = plan;
  }

  /** Gives the size of the slots used. */
  run(): number {
    const { blocks } = this.problem.func;
    const starts = blockStarts(blocks);
    const entries: Residents[] = [];
    const exits: Residents[] = [];
    for (const block of blocks) {
      this.position = starts[block.index];
      this.enter(block, exits);
      entries.push(new Map(this.residents));
      for (const register of this.residents.values()) block.occupied.add(register);
      const begun = this.plan.webs.begun[block.index].values();
      for (const [i, instruction] of block.instructions.entries()) {
        this.assign(instruction, this.plan.blocks[block.index].steps[i], () => begun.next().value as Web);
        this.position += Phase.count;
      }
      exits.push(this.residents);
    }
    for (const block of blocks.filter(({ predecessors }) => predecessors.length > 1)) {
      for (const [edge, from] of block.predecessors.entries())
        this.connect(block, edge, exits[from.index], entries[block.index]);
    }
    return this.plan.slots.size + this.emergencySlots * this.problem.file.slotBytes;
  }

  private home(value: number): Place {
    if (this.problem.func.values[value].recipe) return { kind: 'recipe', value };
    return { kind: 'slot', offset: this.plan.base + required(this.plan.slots.offsets.get(value), `slot of v${value}`) };
  }

  private placeOf(value: number, residents = this.residents): Place {
    const register = residents.get(value);
    return register === undefined ? this.home(value) : inRegister(register);
  }

  private sequence(moves: readonly Transfer[]): Transfer[] {
    return sequenceMoves(moves, this.problem.file, (which) => {
      this.emergencySlots = Math.max(this.emergencySlots, which + 1);
      return { kind: 'slot', offset: this.plan.base + this.plan.slots.size + which * this.problem.file.slotBytes };
    });
  }

  private store(value: number): Transfer {
    return { from: this.placeOf(value), to: this.home(value) };
  }

  /** The first wish that is free, or else the free register that the plan leaves alone the longest. */
  private pick(wishes: readonly (number | undefined)[], excluded: (register: number) => boolean = () => false): number {
    const taken = new Set(this.residents.values());
    const isFree = (register: number): boolean =>
      this.plan.bookings.has(register) && !taken.has(register) && !excluded(register);
    const wished = wishes.find((register) => register !== undefined && isFree(register));
    if (wished !== undefined) return wished;
    const freeUntil = (register: number): number =>
      this.plan.bookings.get(register)?.nextFrom(this.position + Phase.write) ?? 0;
    return this.problem.file.forTemporaries
      .filter(isFree)
      .reduce((best, register) => (freeUntil(register) > freeUntil(best) ? register : best));
  }

  private enter(block: MachineBlock<Op>, exits: readonly Residents[]): void {
    const webs = this.plan.webs.atEntry[block.index];
    const [first] = block.predecessors;
    if (block.predecessors.length <= 1) {
      this.residents = new Map([...(exits[first?.index] ?? [])].filter(([value]) => webs.has(value)));
      return;
    }
    this.residents = new Map(
      [...webs].flatMap(([value, { root }]) => (root.register === noRegister ? [] : [[value, root.register]])),
    );
    const hottest = block.predecessors
      .filter(({ index }) => index < block.index)
      .reduce((a, b) => (b.frequency > a.frequency ? b : a));
    const source = incoming(block, block.predecessors.indexOf(hottest));
    for (const value of webs.keys())
      if (!this.residents.has(value)) this.residents.set(value, this.pick([exits[hottest.index].get(source(value))]));
    for (const { value } of block.phis)
      if (this.plan.slots.storedAtDefinition.has(value)) block.opening.push(this.store(value));
  }

  private connect(block: MachineBlock<Op>, edge: number, exit: Residents, entry: Residents): void {
    const from = block.predecessors[edge];
    const source = incoming(block, edge);
    const { func, fileNumber } = this.problem;
    const stored = [
      ...block.phis
        .map(({ value }) => value)
        .filter((value) => func.values[value].file === fileNumber && !entry.has(value)),
      ...leftBehind(this.problem, this.plan.blocks, from.index, block.index).filter(
        (value) => !this.plan.slots.storedAtDefinition.has(value),
      ),
    ];
    const moves = [...entry.keys(), ...stored].map((value) => ({
      from: this.placeOf(source(value), exit),
      to: this.placeOf(value, entry),
    }));
    from.instructions[from.instructions.length - 1].before.push(...this.sequence(moves));
  }

  private isMine(value: number): boolean {
    return this.problem.func.values[value].file === this.problem.fileNumber;
  }

  private assign(instruction: Instruction<Op>, step: Step, nextWeb: () => Web): void {
    const { uses, defs, before, after, constraints } = instruction;
    const { storedAtDefinition } = this.plan.slots;
    for (const value of step.unsaved) if (!storedAtDefinition.has(value)) before.push(this.store(value));
    for (const value of step.evicted) this.residents.delete(value);
    for (const value of step.reloaded) {
      this.residents.set(value, this.pick([nextWeb().root.register]));
      before.push({ from: this.home(value), to: this.placeOf(value) });
    }
    const planned = defs.map((value) => (this.isMine(value) ? nextWeb().root.register : noRegister));

    if (constraints.fixedUses) {
      this.arrangeCall(instruction, constraints.fixedUses, step.released);
    } else {
      for (const [i, value] of uses.entries())
        if (this.isMine(value)) instruction.useRegisters[i] = required(this.residents.get(value), 'operand');
      this.tie(instruction, step.released, planned);
      for (const value of step.released) this.residents.delete(value);
    }

    for (const [i, value] of defs.entries()) {
      if (!this.isMine(value)) continue;
      instruction.defRegisters[i] ??= constraints.fixedDefs?.[i] ?? this.pick([planned[i]]);
      this.residents.set(value, instruction.defRegisters[i]);
    }
    for (const value of step.unused) this.residents.delete(value);
    for (const value of defs) if (storedAtDefinition.has(value)) after.push(this.store(value));
    if (constraints.fixedDefs) this.moveToPlan(instruction, planned);
  }

  /** A tied result takes over its operand's register, or a copy of it if the operand lives on. */
  private tie(
    { uses, defs, useRegisters, defRegisters, before, constraints }: Instruction<Op>,
    released: readonly number[],
    planned: readonly number[],
  ): void {
    const count = constraints.tied ?? 0;
    for (let i = 0; i < count; i++) {
      const operand = uses.length - count + i;
      if (!this.isMine(defs[i])) continue;
      if (!released.includes(uses[operand]) || defRegisters.includes(useRegisters[operand])) {
        const copy = this.pick([planned[i]], (register) => defRegisters.includes(register));
        before.push({ from: inRegister(useRegisters[operand]), to: inRegister(copy) });
        useRegisters[operand] = copy;
      }
      defRegisters[i] = useRegisters[operand];
    }
  }

  /** Puts the operands in their fixed registers, and whatever must outlive the call in callee-saved ones. */
  private arrangeCall(
    { uses, useRegisters, before, constraints }: Instruction<Op>,
    fixed: readonly number[],
    released: readonly number[],
  ): void {
    const moves: Transfer[] = [];
    for (const [i, value] of uses.entries()) {
      if (!this.isMine(value)) continue;
      useRegisters[i] = fixed[i];
      moves.push({ from: this.placeOf(value), to: inRegister(fixed[i]) });
    }
    for (const value of released) this.residents.delete(value);
    const isExposed = (register: number): boolean => !this.problem.file.calleeSaved.has(register);
    for (const [value, register] of constraints.clobbers ? this.residents : []) {
      if (isExposed(register)) this.residents.set(value, this.pick([], isExposed));
      moves.push({ from: inRegister(register), to: this.placeOf(value) });
    }
    before.push(...this.sequence(moves));
  }

  private moveToPlan({ defs, after }: Instruction<Op>, planned: readonly number[]): void {
    const arrived = new Map(this.residents);
    const movers = defs.filter((value) => this.residents.delete(value));
    const plannedFor = (value: number): number => planned[defs.indexOf(value)];
    movers.sort((a, b) => plannedFor(b) - plannedFor(a));
    for (const value of movers) this.residents.set(value, this.pick([plannedFor(value), arrived.get(value)]));
    after.push(
      ...this.sequence(
        [...arrived].map(([value, register]) => ({ from: inRegister(register), to: this.placeOf(value) })),
      ),
    );
  }
}
