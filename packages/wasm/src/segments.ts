import { constantValue } from './constants.js';
import { constant, type Instruction, instruction } from './instruction.js';
import type { Module, Placement } from './module.js';

export interface ActiveSegment {
  readonly space: 'element' | 'data';
  readonly index: number;
  readonly target: 'table' | 'memory';
  readonly placement: Placement;
  readonly length: number;
}

/** In the order that instantiation applies them. */
export function activeSegments(module: Module): ActiveSegment[] {
  return [
    ...module.elements.flatMap(({ mode, items }, index): ActiveSegment[] =>
      typeof mode === 'string'
        ? []
        : [{ space: 'element', index, target: 'table', placement: mode, length: items.length }],
    ),
    ...module.data.flatMap(({ mode, bytes }, index): ActiveSegment[] =>
      mode === 'passive' ? [] : [{ space: 'data', index, target: 'memory', placement: mode, length: bytes.length }],
    ),
  ];
}

/** Where a segment lands, if it is certain to fit a table or memory that the module itself defines. */
export function certainOffset(module: Module, { target, placement, length }: ActiveSegment): number | undefined {
  const entity = target === 'table' ? module.tables[placement.index] : module.memories[placement.index];
  const size = entity.min * ('pageSize' in entity ? entity.pageSize : 1);
  const offset = constantValue(module, placement.offset);
  return !entity.import && offset && Number(offset.bits) + length <= size ? Number(offset.bits) : undefined;
}

/** The code that does what instantiation does with a segment, once the segment has been made passive. */
export function segmentInitialization({ space, index, placement, length }: ActiveSegment): Instruction[] {
  return [
    ...placement.offset,
    constant('i32', 0),
    constant('i32', length),
    instruction(space === 'data' ? 'memory.init' : 'table.init', { index, index2: placement.index }),
    instruction(space === 'data' ? 'data.drop' : 'elem.drop', { index }),
  ];
}
