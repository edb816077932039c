/**
 * What a node does, in terms.
 *
 * The state is a list of terms: the `world`, then each memory and global that either function writes directly.
 * The world stands for all the rest, the calls made so far included. A call, like every other operation that is
 * not modelled in detail, is an uninterpreted function from the whole state and its operands to a new world. What is
 * proved for all such functions holds in particular when they record every call, so the calls must agree too.
 */
import type { Func, Node } from '@ingot/ir';
import { opcodes } from '@ingot/ir';
import type { Sort, Term, Terms } from '@ingot/smt';
import { bitWidth, Effect, evaluate, type Module, type TrapKind, type ValueType } from '@ingot/wasm';

export type State = readonly Term[];

export interface Effects {
  readonly value?: Term;
  readonly state: State;
  /** Tested in order, before the state changes. */
  readonly traps: readonly (readonly [TrapKind, Term])[];
}

interface Part {
  readonly name: string;
  readonly sort: Sort;
}

export function sortOf({ type }: Node): Sort {
  return type === 'tuple' || type === 'none' ? 'world' : bitWidth(type);
}

/** Wide enough that an address plus an offset plus a size cannot wrap. */
const extentWidth = 34;

export class Semantics {
  readonly parts: Part[] = [{ name: 'world', sort: 'world' }];
  private readonly terms: Terms;
  private readonly module: Module;

  constructor(terms: Terms, module: Module, functions: readonly Func[]) {
    this.terms = terms;
    this.module = module;
    for (const node of functions.flatMap(({ blocks }) => blocks.flatMap(({ nodes }) => nodes))) {
      const part = node.effects & Effect.writes ? this.partOf(node) : undefined;
      if (part && this.slotOf(part) < 0) this.parts.push(part);
    }
  }

  /** Imports may be one and the same, so an imported memory or global with a possible twin is left to the world. */
  private partOf({ op, imm: { index } }: Node): Part | undefined {
    const { memories, globals } = this.module;
    if (opcodes[op].access) {
      return memories[index].import && memories[1]?.import ? undefined : { name: `memory${index}`, sort: 'memory' };
    }
    if (op !== 'global.get' && op !== 'global.set') return undefined;
    const mayAlias = globals[index].import && globals.some((other, i) => i !== index && other.import && other.mutable);
    return mayAlias && globals[index].mutable
      ? undefined
      : { name: `global${index}`, sort: bitWidth(globals[index].type) };
  }

  private slotOf({ name }: Part): number {
    return this.parts.findIndex((part) => part.name === name);
  }

  /** Which entries of the state a node may change. */
  slotsWritten(node: Node): number[] {
    if (!(node.effects & Effect.writes)) return [];
    const part = this.partOf(node);
    return part ? [this.slotOf(part)] : [...this.parts.keys()];
  }

  stateOf(world: Term): State {
    return this.parts.map(({ name, sort }, slot) => (slot === 0 ? world : this.terms.apply(name, sort, [world])));
  }

  /** How a function ended: an uninterpreted record of the way, the state and any results. */
  outcome(way: string, state: State, results: readonly Term[] = []): Term {
    return this.terms.apply(way, 'world', [...state, ...results]);
  }

  private read(state: State, part: Part): Term {
    return this.slotOf(part) >= 0 ? state[this.slotOf(part)] : this.terms.apply(part.name, part.sort, [state[0]]);
  }

  floating(node: Node): Term {
    const { terms } = this;
    return node.op === 'param'
      ? terms.apply(`param${node.imm.index}`, sortOf(node))
      : terms.constant(sortOf(node) as number, node.imm.bits);
  }

  execute(node: Node, args: Term[], state: State): Effects {
    const { terms } = this;
    const { op, imm } = node;
    const part = this.partOf(node);
    if (part && opcodes[op].access) return this.access(node, part, args, state);
    if (part && op === 'global.set') return { state: state.with(this.slotOf(part), args[0]), traps: [] };
    if (part) return { value: this.readGlobal(imm.index, part, state), state, traps: [] };
    if (op === 'project') return { value: terms.apply(`result${imm.index}`, sortOf(node), args), state, traps: [] };
    if (op === 'memory.size' || op === 'table.size') {
      const value =
        op === 'table.size' ? terms.apply(`table.size${imm.index}`, 32, [state[0]]) : this.pages(imm.index, state);
      return { value, state, traps: [] };
    }
    if ((node.effects & ~Effect.traps) === 0)
      return { value: this.compute(node, args), state, traps: opcodes[op].traps?.(terms, ...args) ?? [] };
    const world = this.event(node, args, state);
    const value = sortOf(node) === 'world' ? world : terms.apply('result0', sortOf(node), [world]);
    return { value, state: this.stateOf(world), traps: [] };
  }

  /** The world after an operation that is not modelled in detail. A tail call is the same event as a call. */
  event({ op, imm }: Node, args: readonly Term[], state: State): Term {
    return this.terms.apply(`${op.replace('return_', '')} ${imm.index} ${imm.index2} ${imm.offset}`, 'world', [
      ...state,
      ...args,
    ]);
  }

  private compute(node: Node, args: Term[]): Term {
    const { terms } = this;
    const semantics = opcodes[node.op];
    if (semantics.meaning) return semantics.meaning(terms, ...args);
    if (node.op === 'ref.null') return terms.constant(32, 0n);
    const known =
      args.length > 0 && args.every(({ kind }) => kind === 'constant')
        ? evaluate(
            semantics,
            args.map(({ value }) => value),
          )
        : undefined;
    return known === undefined
      ? terms.apply(`${node.op} ${node.imm.index}`, sortOf(node), args)
      : terms.constant(sortOf(node) as number, known);
  }

  private readGlobal(index: number, part: Part, state: State): Term {
    const { mutable, init = [] } = this.module.globals[index];
    if (mutable) return this.read(state, part);
    const isLiteral = init.length === 1 && init[0].op.endsWith('.const');
    return isLiteral ? this.terms.constant(part.sort as number, init[0].bits) : this.terms.apply(part.name, part.sort);
  }

  /** Whatever the world says, held between the declared limits. */
  private pages(index: number, state: State): Term {
    const { terms } = this;
    const { min, pageSize, max = Math.min(2 ** 32 / pageSize, 2 ** 32 - 1) } = this.module.memories[index];
    const least = terms.constant(32, BigInt(min));
    if (min === max) return least;
    const grown = terms.apply(`growth${index}`, 32, [state[0]]);
    return terms.ite(
      terms.compare('bvult', terms.constant(32, BigInt(max - min)), grown),
      least,
      terms.binary('bvadd', grown, least),
    );
  }

  private access({ op, type, imm }: Node, part: Part, [pointer, stored]: Term[], state: State): Effects {
    const { terms } = this;
    const { bytes, signed } = opcodes[op].access ?? { bytes: 0, signed: false };
    const { min, pageSize } = this.module.memories[imm.index];
    const wide = (value: number): Term => terms.constant(extentWidth, BigInt(value));
    const end = terms.binary('bvadd', terms.zeroExtend(pointer, extentWidth), wide(imm.offset + bytes));
    const size = terms.binary(
      'bvshl',
      terms.zeroExtend(this.pages(imm.index, state), extentWidth),
      wide(Math.log2(pageSize)),
    );
    const alwaysInside = end.kind === 'constant' && end.value <= min * pageSize;
    const traps: Effects['traps'] = alwaysInside ? [] : [['memory', terms.compare('bvult', size, end)]];

    const address = terms.binary('bvadd', pointer, terms.constant(32, BigInt(imm.offset)));
    const memory = this.read(state, part);
    if (stored)
      return {
        state: state.with(this.slotOf(part), terms.store(memory, address, terms.extract(stored, 8 * bytes - 1, 0))),
        traps,
      };
    const loaded = terms.load(memory, address, bytes);
    const width = bitWidth(type as ValueType);
    return { value: signed ? terms.signExtend(loaded, width) : terms.zeroExtend(loaded, width), state, traps };
  }
}
