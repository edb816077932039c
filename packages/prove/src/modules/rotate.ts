/**
 * Loops are cut at their headers, so a loop that tests first cannot be paired with one that tests last. This turns the
 * one into the other, and is trusted to:
 *
 *     loop TEST br_if OUT BODY br 0 end   =>   TEST br_if OUT loop BODY TEST br_if OUT br 0 end
 *
 * Both run TEST and BODY by turns, provided that TEST has no control flow and BODY has no other branch to the loop.
 */
import { IngotError } from '@ingot/diagnostics';
import { opaqueFeature } from '@ingot/ir';
import { decodeCode, Effect, encodeCode, type Instruction, type Module, operators, validateModule } from '@ingot/wasm';

/** Undefined if the module has no such loop. */
export function rotateLoops(module: Module): Module | undefined {
  let changed = false;
  const functions = module.functions.map((func, index) => {
    if (!func.body || opaqueFeature(module, index)) return func;
    const code = decodeCode(func.body.code);
    for (let at = code.length - 1; at >= 0; at--) if (code[at].op === 'loop' && rotate(code, at)) changed = true;
    return { ...func, body: { ...func.body, code: encodeCode(code) } };
  });
  const rotated = { ...module, functions };
  try {
    // It is invalid if TEST left operands for BODY.
    validateModule(rotated);
  } catch (error) {
    if (error instanceof IngotError) return undefined;
    throw error;
  }
  return changed ? rotated : undefined;
}

function rotate(code: Instruction[], start: number): boolean {
  const exit = code.findIndex(({ op }, at) => at > start && operators[op].effects & Effect.control);
  const last = onlyBackEdge(code, start);
  if (code[start].type !== undefined || code[exit].op !== 'br_if' || last === undefined) return false;
  const test = code.slice(start + 1, exit);
  code.splice(last, 0, ...test, code[exit]);
  code.splice(start, exit + 1 - start, ...test, { ...code[exit], index: code[exit].index - 1 }, code[start]);
  return true;
}

/** The `br` just before a loop's `end`, if nothing else branches to the loop. */
function onlyBackEdge(code: readonly Instruction[], start: number): number | undefined {
  for (let at = start + 1, depth = 0; depth >= 0; at++) {
    const { op, index, labels } = code[at];
    if (op === 'br' && index === 0 && depth === 0 && code[at + 1].op === 'end') return at;
    if (labels.includes(depth) || ((op === 'br' || op === 'br_if') && index === depth)) return undefined;
    if (operators[op].immediate === 'block') depth++;
    if (op === 'end') depth--;
  }
  return undefined;
}
