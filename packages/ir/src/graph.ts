/**
 * The SSA form that the optimizer, the prover and the back ends share.
 *
 * A node is both an operation and its value. Constants, symbols and parameters belong to no block and are
 * available everywhere. The control flow graph is reducible, and has at most one edge between any two blocks.
 * A pass edits freely and the driver then calls `tidy`, after which blocks are in reverse postorder.
 * A node's id is a promise: while it keeps its id, it keeps its value. The prover takes that as a hint.
 */
import { bitWidth, Effect, type FunctionType, type SourceLine, type TrapKind, type ValueType } from '@ingot/wasm';
import { type Opcode, opcodes } from './opcodes.js';

export type NodeType = ValueType | 'none' | 'tuple';

/** How a native call passes its values, and what it may change. */
export interface CallShape {
  readonly signature: FunctionType;
  /** `external` is the platform's ABI, `helper` the runtime's, and `internal` the back end's own. */
  readonly convention: 'internal' | 'external' | 'helper';
  /** The regions that it may write; absent if it may write any. */
  readonly writes?: ReadonlySet<string>;
  /** Whether it only computes its result, so that it may be removed, shared or moved. */
  readonly pure?: boolean;
}

/** Each opcode says which of these it uses. */
export interface Immediates {
  readonly index: number;
  readonly index2: number;
  readonly offset: number;
  /** As a power of two: a hint on a wasm access, a fact on a native one. */
  readonly align: number;
  readonly bits: bigint;
  readonly bytes: number;
  readonly signed: boolean;
  readonly region: string;
  readonly symbol: string;
  readonly trap: TrapKind;
  readonly cases: readonly number[];
  readonly call: CallShape | undefined;
}

const noCases: readonly number[] = [];

/** Spelt out rather than spread, which gives them all one shape and is several times faster. */
function immediates(given: Partial<Immediates>): Immediates {
  return {
    index: given.index ?? 0,
    index2: given.index2 ?? 0,
    offset: given.offset ?? 0,
    align: given.align ?? 0,
    bits: given.bits ?? 0n,
    bytes: given.bytes ?? 0,
    signed: given.signed ?? false,
    region: given.region ?? '',
    symbol: given.symbol ?? '',
    trap: given.trap ?? 'unreachable',
    cases: given.cases ?? noCases,
    call: given.call,
  };
}

export const noImmediates: Immediates = immediates({});

export class Node {
  readonly id: number;
  readonly op: Opcode;
  readonly type: NodeType;
  readonly imm: Immediates;
  readonly effects: number;
  readonly isConstant: boolean;
  args: Node[];
  source: SourceLine | undefined = undefined;
  /** Kept true by `tidy`. */
  block: Block | undefined = undefined;
  /** Once set, `tidy` drops this node and points its users here. */
  replacement: Node | undefined = undefined;
  /** The offset in the wasm body of the instruction that this came from. */
  position = 0;

  constructor(id: number, op: Opcode, type: NodeType, args: Node[], imm: Immediates) {
    this.id = id;
    this.op = op;
    this.type = type;
    this.args = args;
    this.imm = imm;
    this.effects = imm.call?.pure && op === 'native_call' ? Effect.none : opcodes[op].effects;
    this.isConstant = op === 'i32.const' || op === 'i64.const' || op === 'f32.const' || op === 'f64.const';
  }

  /** Whether it must run even if nothing uses its value. */
  get isObservable(): boolean {
    return (this.effects & ~Effect.reads) !== 0 || this.imm.region === volatileRegion;
  }

  /** Whether it belongs to no block. */
  get isFloating(): boolean {
    return this.isConstant || this.op === 'symbol' || this.op === 'param';
  }

  /** What stands for this node now. */
  get current(): Node {
    let node: Node = this;
    while (node.replacement) node = node.replacement;
    if (this.replacement) this.replacement = node;
    return node;
  }

  resolveArgs(): void {
    for (let i = 0; i < this.args.length; i++) this.args[i] = this.args[i].current;
  }
}

/** Accesses to this region may touch hardware or any other region, and are never merged, moved or removed. */
export const volatileRegion = 'volatile';

export class Block {
  readonly id: number;
  phis: Node[] = [];
  nodes: Node[] = [];
  exit!: Node;
  successors: Block[] = [];
  predecessors: Block[] = [];
  /** Its place in reverse postorder, kept true by `tidy`. */
  index = -1;
  /** Whether it is expected to run seldom or never. */
  cold = false;
  /** For a loop header, the offset of its `loop` in the wasm body. */
  position = 0;

  constructor(id: number) {
    this.id = id;
  }

  /** Its phis, its other nodes and its exit. */
  get all(): Node[] {
    return this.phis.concat(this.nodes, [this.exit]);
  }

  /** True of a tidy function. */
  get isLoopHeader(): boolean {
    return this.predecessors.some(({ index }) => index >= this.index);
  }

  /** What this block passes to the phis of a successor. */
  argsTo(successor: Block): Node[] {
    if (successor.phis.length === 0) return [];
    const edge = successor.predecessors.indexOf(this);
    return successor.phis.map((phi) => phi.args[edge]);
  }
}

export class Func {
  readonly name: string;
  type: FunctionType;
  params: Node[];
  blocks: Block[] = [];
  /** Ids are below these, so an analysis can keep its facts in an array. */
  nodeCount = 0;
  blockCount = 0;
  readonly floating = new Map<string, Node>();

  constructor(name: string, type: FunctionType) {
    this.name = name;
    this.type = type;
    this.params = type.params.map((param, index) => this.node('param', param, [], { index }));
  }

  /** The nodes that match, but for phis and exits, in order. */
  find(matches: (node: Node) => boolean): Node[] {
    const found: Node[] = [];
    for (const { nodes } of this.blocks) for (const node of nodes) if (matches(node)) found.push(node);
    return found;
  }

  get entry(): Block {
    return this.blocks[0];
  }

  block(): Block {
    const block = new Block(this.blockCount++);
    this.blocks.push(block);
    return block;
  }

  /** Makes a node, which the caller must put in a block. */
  node(op: Opcode, type: NodeType, args: Node[], imm?: Partial<Immediates>): Node {
    return new Node(this.nodeCount++, op, type, args, imm ? immediates(imm) : noImmediates);
  }

  constant(type: NodeType, value: bigint | number): Node {
    const bits = BigInt.asUintN(bitWidth(type as ValueType), BigInt(value));
    return this.intern(`${type} ${bits}`, `${type}.const` as Opcode, type, { bits });
  }

  symbol(symbol: string, offset = 0): Node {
    return this.intern(`&${offset | 0} ${symbol}`, 'symbol', 'i32', { symbol, offset: offset | 0 });
  }

  private intern(key: string, op: Opcode, type: NodeType, imm: Partial<Immediates>): Node {
    let node = this.floating.get(key);
    if (!node) {
      node = this.node(op, type, [], imm);
      this.floating.set(key, node);
    }
    return node;
  }
}
