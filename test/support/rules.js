import { opcodes } from '@ingot/ir';
import { formatQuery, openSolver, Terms } from '@ingot/smt';
import { bitWidth } from '@ingot/wasm';

/** Asks for operands that pass the guard, and on which either side traps or the two differ. `known` fixes some. */
export async function counterexampleTo({ pattern, replacement, guard }, known = {}) {
  const terms = new Terms();
  const traps = [];
  const termOf = (expression) => {
    if (expression.name in known) return terms.constant(bitWidth(expression.type), known[expression.name]);
    if (expression.kind === 'variable') return terms.apply(expression.name, bitWidth(expression.type));
    if (expression.kind === 'number') return terms.constant(bitWidth(expression.type), expression.bits);
    const args = expression.args.map(termOf);
    const { meaning, traps: trapsOf } = opcodes[expression.op];
    traps.push(...(trapsOf?.(terms, ...args) ?? []).map(([, condition]) => condition));
    return meaning(terms, ...args);
  };
  const differ = terms.not(terms.compare('=', termOf(pattern), termOf(replacement)));
  const wrong = traps.reduce((a, b) => terms.or(a, b), differ);
  const allowed = guard ? terms.not(terms.compare('=', termOf(guard), terms.constant(32, 0n))) : terms.true;
  return (await openSolver()).check(formatQuery({ assertions: [allowed, wrong] }), 400_000_000);
}
