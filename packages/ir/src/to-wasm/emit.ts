import { required } from '@ingot/diagnostics';
import {
  type Body,
  encodeCode,
  type Instruction,
  instruction,
  instructionType,
  isReference,
  type Module,
  type OperatorName,
  type ValueType,
} from '@ingot/wasm';
import type { Block, Func, Node } from '../graph.js';
import { assignLocals } from './locals.js';
import { type Step, stackify } from './stackify.js';
import { structure } from './structure.js';

/** The way back from SSA to stack code. */
export function emitFunction(module: Module, func: Func): Body {
  const projections = new Map<Node, Node[]>();
  for (const node of func.blocks.flatMap(({ nodes }) => nodes)) {
    if (node.op === 'project') projections.set(node.args[0], [...(projections.get(node.args[0]) ?? []), node]);
  }
  const steps = stackify(func);
  const { indices, declared } = assignLocals(func, steps, projections);
  const access = (kind: 'get' | 'set' | 'tee', node: Node): Instruction =>
    instruction(`local.${kind}`, { index: required(indices.get(node), `local for ${node.op}`) });

  const unpack = (tuple: Node): Instruction[] => {
    const { results } = required(instructionType(module, compute(tuple)), 'type of a call');
    return [...results.keys()].reverse().flatMap((i) => {
      const takers = (projections.get(tuple) ?? []).filter(({ imm }) => imm.index === i);
      return takers.length > 0
        ? takers.map((taker, n) => access(n + 1 < takers.length ? 'tee' : 'set', taker))
        : [instruction('drop')];
    });
  };
  const write = (step: Step): Instruction[] => {
    if (step.kind === 'drop') return [instruction('drop')];
    if (step.kind === 'compute') return [compute(step.node)];
    return step.node.type === 'tuple' ? unpack(step.node) : [access(step.kind, step.node)];
  };
  const staysPut = (phi: Node, arg: Node): boolean => indices.get(phi) === indices.get(arg);

  const body = (block: Block): Instruction[] => {
    const { exit, successors } = block;
    if (exit.op !== 'jump')
      return [...steps[block.index].flatMap(write), ...(successors.length === 0 ? [compute(exit)] : [])];
    // An operand that is merely read from its phi's own local need be neither pushed nor stored.
    const args = block.argsTo(successors[0]);
    const kept = [...steps[block.index]];
    const stores = successors[0].phis.flatMap((phi, i) => {
      const read = kept.findIndex((step) => step.kind === 'get' && step.forPhi === i);
      if (read < 0 || !staysPut(phi, args[i])) return [access('set', phi)];
      kept.splice(read, 1);
      return [];
    });
    return [...kept.flatMap(write), ...stores.reverse()];
  };
  const edge = (from: Block, to: Block): Instruction[] => {
    const moves = from.argsTo(to).flatMap((arg, i) => (staysPut(to.phis[i], arg) ? [] : [{ arg, phi: to.phis[i] }]));
    return [
      ...moves.map(({ arg }) => (arg.isConstant ? compute(arg) : access('get', arg))),
      ...moves.toReversed().map(({ phi }) => access('set', phi)),
    ];
  };

  const code = structure(func, { body, edge });
  if (code.at(-1)?.op === 'return') code.pop();
  else if (code.at(-1)?.op === 'end' && func.type.results.length > 0) code.push(instruction('unreachable'));
  return { locals: declared, code: encodeCode([...code, instruction('end')]) };
}

function compute({ op, type, imm }: Node): Instruction {
  const { index, index2, offset, align, bits } = imm;
  const typed = isReference(type as ValueType) && (op === 'select' || op === 'ref.null');
  const name = (typed && op === 'select' ? 'select_typed' : op) as OperatorName;
  return instruction(name, { index, index2, offset, align, bits, type: typed ? (type as ValueType) : undefined });
}
