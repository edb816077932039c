/**
 * Sees through wit-component's shims. A shim passes its arguments to a fixed slot of a table that a fix-up module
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
  typeOfFunction,
} from '@ingot/wasm';

type Numbering = (func: number) => Renumbering;

/** Maps each shim and alias to the function that it finally stands for. */
export function resolveForwarders(
  draft: Module,
  numbering: Numbering,
  aliases: ReadonlyMap<number, number>,
): Map<number, number> {
  const next = new Map(aliases);
  let slots: Map<string, Instruction> | undefined;
  for (const [index, { typeIndex }] of draft.functions.entries()) {
    const slot = shimSlot(draft, index, numbering(index));
    if (slot === undefined) continue;
    slots ??= constantSlots(draft, numbering);
    const entry = slots.get(slot);
    if (entry?.op === 'ref.func' && draft.functions[entry.index].typeIndex === typeIndex) next.set(index, entry.index);
  }

  const targets = new Map<number, number>();
  for (const from of next.keys()) {
    const seen = new Set<number>();
    let to = from;
    for (; next.has(to) && !seen.has(to); to = next.get(to) ?? to) seen.add(to);
    // Shims that lead round in a circle stay as they are.
    if (!next.has(to)) targets.set(from, to);
    else if (aliases.has(from)) targets.set(from, aliases.get(from) ?? from);
  }
  return targets;
}

const slotKey = (table: number, slot: number | bigint): string => `${table}[${slot}]`;

function shimSlot(draft: Module, index: number, renumber: Renumbering): string | undefined {
  const { body, typeIndex } = draft.functions[index];
  const count = typeOfFunction(draft, index).params.length;
  if (!body || body.code.length > 3 * count + 20) return undefined;
  const code = renumberCode(decodeCode(body.code), renumber);
  const [slot, call] = code.slice(count);
  const passesAll = code.slice(0, count).every(({ op, index: local }, i) => op === 'local.get' && local === i);
  const isShim = passesAll && code.length === count + 3 && slot.op === 'i32.const' && call.op === 'call_indirect';
  return isShim && call.index === typeIndex ? slotKey(call.index2, slot.bits) : undefined;
}

function constantSlots(draft: Module, numbering: Numbering): Map<string, Instruction> {
  const changing = new Set(draft.exports.flatMap(({ kind, index }) => (kind === 'table' ? [index] : [])));
  for (const [func, { body }] of draft.functions.entries()) {
    for (const { op, index, index2 } of body ? decodeCode(body.code) : []) {
      if (op === 'table.init') changing.add(numbering(func)('table', index2));
      if (op === 'table.set' || op === 'table.fill' || op === 'table.copy')
        changing.add(numbering(func)('table', index));
    }
  }
  const slots = new Map<string, Instruction>();
  for (const segment of activeSegments(draft)) {
    const table = segment.placement.index;
    const offset = certainOffset(draft, segment);
    if (segment.space !== 'element' || offset === undefined || changing.has(table)) continue;
    for (const [i, [item]] of draft.elements[segment.index].items.entries())
      slots.set(slotKey(table, offset + i), item);
  }
  return slots;
}
