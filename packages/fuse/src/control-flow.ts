/**
 * Where calls in the linker's draft can lead.
 *
 * It sees through wit-component's shims. A shim passes its arguments to a fixed slot of a table that a fix-up module
 * fills. If that happens before any code runs and nothing else writes the table, the shim is its slot's function.
 */
import {
  activeSegments,
  certainOffset,
  decodeCode,
  type Instruction,
  type Module,
  type Renumbering,
  renumberCode,
  renumberInstruction,
  scanCode,
  typeOfFunction,
} from '@ingot/wasm';

type Numbering = (func: number) => Renumbering;
type Slots = Map<number, Instruction>;

export class ControlFlow {
  private readonly draft: Module;
  private readonly numbering: Numbering;
  private readonly startup: readonly Instruction[];
  private tables: (Slots | undefined)[] | undefined;

  constructor(draft: Module, numbering: Numbering, startup: readonly Instruction[]) {
    this.draft = draft;
    this.numbering = numbering;
    this.startup = startup;
  }

  /** Maps each shim and alias to the function that it finally stands for. */
  forwarders(aliases: ReadonlyMap<number, number>): Map<number, number> {
    const next = new Map(aliases);
    for (const index of this.draft.functions.keys()) {
      const target = this.shimTarget(index);
      if (target !== undefined) next.set(index, target);
    }
    const targets = new Map<number, number>();
    for (const from of next.keys()) {
      const seen = new Set<number>();
      let to = from;
      for (; next.has(to) && !seen.has(to); to = next.get(to) ?? to) seen.add(to);
      // Shims that lead round in a circle stay as they are.
      if (!next.has(to)) targets.set(from, to);
      else if (aliases.has(from)) targets.set(from, lastAlias(aliases, from));
    }
    return targets;
  }

  /** The roots and all that they may call. Undefined if that could be anything. */
  reachable(roots: Iterable<number>): Set<number> | undefined {
    const reached = new Set(roots);
    const indirect = new Set<string>();
    let unknown = false;
    const visit = ({ op, index, index2 }: Instruction): void => {
      if (op === 'call' || op === 'return_call') reached.add(index);
      if (!op.endsWith('call_indirect') || indirect.has(`${index} ${index2}`)) return;
      indirect.add(`${index} ${index2}`);
      const slots = this.slotsOf(index2);
      unknown ||= !slots;
      for (const entry of slots?.values() ?? []) if (this.isOfType(entry, index)) reached.add(entry.index);
    };
    for (const func of reached) {
      const target = this.shimTarget(func);
      if (target === undefined) this.scan(func, visit);
      else reached.add(target);
    }
    return unknown ? undefined : reached;
  }

  private scan(func: number, visit: (each: Instruction) => void): void {
    const { body } = this.draft.functions[func];
    const renumber = this.numbering(func);
    if (body) scanCode(body.code, (each) => each.op.includes('call') && visit(renumberInstruction(each, renumber)));
  }

  private isOfType({ op, index }: Instruction, typeIndex: number): boolean {
    return op === 'ref.func' && this.draft.functions[index].typeIndex === typeIndex;
  }

  private shimTarget(func: number): number | undefined {
    const { body, typeIndex } = this.draft.functions[func];
    const count = typeOfFunction(this.draft, func).params.length;
    if (!body || body.code.length > 3 * count + 20) return undefined;
    const code = renumberCode(decodeCode(body.code), this.numbering(func));
    const [slot, call] = code.slice(count);
    const passesAll = code.slice(0, count).every(({ op, index }, i) => op === 'local.get' && index === i);
    const isShim = passesAll && code.length === count + 3 && slot.op === 'i32.const' && call.op === 'call_indirect';
    const entry = isShim && call.index === typeIndex ? this.slotsOf(call.index2)?.get(Number(slot.bits)) : undefined;
    return entry && this.isOfType(entry, typeIndex) ? entry.index : undefined;
  }

  /** What a table holds, unless that can change. */
  private slotsOf(table: number): Slots | undefined {
    this.tables ??= this.constantTables();
    return this.tables[table];
  }

  private constantTables(): (Slots | undefined)[] {
    const { draft } = this;
    const tables = draft.tables.map((table): Slots | undefined => (table.import ? undefined : new Map()));
    const noteWrite = ({ op, index, index2 }: Instruction, renumber: Renumbering): void => {
      if (op === 'table.init') tables[renumber('table', index2)] = undefined;
      if (op === 'table.set' || op === 'table.fill' || op === 'table.copy' || op === 'table.grow')
        tables[renumber('table', index)] = undefined;
    };
    for (const { kind, index } of draft.exports) if (kind === 'table') tables[index] = undefined;
    for (const each of this.startup) noteWrite(each, (_, index) => index);
    for (const [func, { body }] of draft.functions.entries()) {
      const renumber = this.numbering(func);
      if (body) scanCode(body.code, (each) => noteWrite(each, renumber));
    }
    for (const segment of activeSegments(draft).filter(({ space }) => space === 'element')) {
      const table = segment.placement.index;
      const offset = certainOffset(draft, segment);
      if (offset === undefined) tables[table] = undefined;
      else
        for (const [i, [item]] of draft.elements[segment.index].items.entries()) tables[table]?.set(offset + i, item);
    }
    return tables;
  }
}

function lastAlias(aliases: ReadonlyMap<number, number>, from: number): number {
  const to = aliases.get(from);
  return to === undefined ? from : lastAlias(aliases, to);
}
