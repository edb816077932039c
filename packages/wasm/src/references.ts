/** Finding and renumbering what instructions and modules refer to. */
import { type Instruction, instruction } from './instruction.js';
import type { Body, DataSegment, ElementSegment, Func, Global, Placement } from './module.js';
import { operators } from './operators.js';
import { rewriteBody } from './scan.js';
import type { ModuleSpace } from './typing.js';

export type Renumbering = (space: ModuleSpace, index: number) => number;

export function renumberInstruction(given: Instruction, renumber: Renumbering): Instruction {
  const [first, second] = operators[given.op].spaces;
  if (typeof given.type === 'number' || given.catches.length > 0) {
    const type = typeof given.type === 'number' ? renumber('type', given.type) : given.type;
    const catches = given.catches.map((each) =>
      each.tag === undefined ? each : { ...each, tag: renumber('tag', each.tag) },
    );
    return { ...given, type, catches };
  }
  if (first === undefined || first === 'local' || first === 'label') return given;
  const index = renumber(first, given.index);
  const index2 = second === undefined ? 0 : renumber(second as ModuleSpace, given.index2);
  return index === given.index && index2 === given.index2 ? given : instruction(given.op, { ...given, index, index2 });
}

export function forEachReference(given: Instruction, visit: (space: ModuleSpace, index: number) => void): void {
  renumberInstruction(given, (space, index) => {
    visit(space, index);
    return index;
  });
}

export function renumberCode(code: readonly Instruction[], renumber: Renumbering): Instruction[] {
  return code.map((each) => renumberInstruction(each, renumber));
}

export function renumberBody(body: Body, renumber: Renumbering): Body {
  return rewriteBody(body, (each) => renumberInstruction(each, renumber));
}

export function renumberFunction(func: Func, renumber: Renumbering): Func {
  return { ...func, typeIndex: renumber('type', func.typeIndex), body: func.body && renumberBody(func.body, renumber) };
}

export function renumberGlobal(global: Global, renumber: Renumbering): Global {
  return { ...global, init: global.init && renumberCode(global.init, renumber) };
}

function renumberPlacement({ index, offset }: Placement, space: ModuleSpace, renumber: Renumbering): Placement {
  return { index: renumber(space, index), offset: renumberCode(offset, renumber) };
}

export function renumberElements({ type, items, mode }: ElementSegment, renumber: Renumbering): ElementSegment {
  return {
    type,
    items: items.map((item) => renumberCode(item, renumber)),
    mode: typeof mode === 'string' ? mode : renumberPlacement(mode, 'table', renumber),
  };
}

export function renumberData({ bytes, mode }: DataSegment, renumber: Renumbering): DataSegment {
  return { bytes, mode: mode === 'passive' ? mode : renumberPlacement(mode, 'memory', renumber) };
}
