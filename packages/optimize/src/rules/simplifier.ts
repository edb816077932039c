import { type Func, type Node, type NodeType, type Opcode, opcodes } from '@ingot/ir';
import { evaluate } from '@ingot/wasm';
import type { Expression, Rule } from './rule.js';

type Bindings = Map<string, Node>;

/** Folds constants and applies rules, to nodes that exist and to nodes about to be made. */
export class Simplifier {
  private readonly rules = new Map<Opcode, Rule[]>();

  constructor(rules: readonly Rule[]) {
    for (const rule of rules) this.rules.set(rule.pattern.op, [...(this.rules.get(rule.pattern.op) ?? []), rule]);
  }

  /** A simpler node with the value of `op(args)`, if there is one. New nodes are appended to `into`. */
  simplify(func: Func, into: Node[], op: Opcode, type: NodeType, args: readonly Node[]): Node | undefined {
    if (args.length > 0 && args.every((arg) => arg.isConstant)) {
      const bits = evaluate(
        opcodes[op],
        args.map((arg) => arg.imm.bits),
      );
      if (bits !== undefined) return func.constant(type, bits);
    }
    for (const { pattern, replacement, guard } of this.rules.get(op) ?? []) {
      const bindings = pattern.type === type ? matchOperands(pattern, args, new Map()) : undefined;
      if (bindings && (!guard || (constantOf(guard, bindings) ?? 0n) !== 0n))
        return this.instantiate(func, into, replacement, bindings);
    }
    return undefined;
  }

  /** Makes `op(args)` in its simplest form. */
  make(func: Func, into: Node[], op: Opcode, type: NodeType, args: Node[]): Node {
    const simpler = this.simplify(func, into, op, type, args);
    if (simpler) return simpler;
    const node = func.node(op, type, opcodes[op].commutes && args[0].isConstant ? args.toReversed() : args);
    into.push(node);
    return node;
  }

  private instantiate(func: Func, into: Node[], expression: Expression, bindings: Bindings): Node {
    if (expression.kind === 'variable') return bindings.get(expression.name) as Node;
    if (expression.kind === 'number') return func.constant(expression.type, expression.bits);
    const args = expression.args.map((arg) => this.instantiate(func, into, arg, bindings));
    return this.make(func, into, expression.op, expression.type, args);
  }
}

function constantOf(expression: Expression, bindings: Bindings): bigint | undefined {
  if (expression.kind === 'number') return expression.bits;
  if (expression.kind === 'variable') return bindings.get(expression.name)?.imm.bits;
  const args = expression.args.map((arg) => constantOf(arg, bindings));
  return args.includes(undefined) ? undefined : evaluate(opcodes[expression.op], args as bigint[]);
}

/** Cheap, and right about most failures, so that bindings are seldom made in vain. */
function mayMatch(expression: Expression, node: Node): boolean {
  if (expression.kind === 'operation') return node.op === expression.op;
  if (expression.kind === 'number') return node.isConstant && node.imm.bits === expression.bits;
  return node.isConstant || expression.name[0] !== '#';
}

function matchOperands(pattern: Rule['pattern'], args: readonly Node[], bindings: Bindings): Bindings | undefined {
  const inOrder = (operands: readonly Node[]): Bindings | undefined => {
    if (!pattern.args.every((expression, i) => mayMatch(expression, operands[i]))) return undefined;
    let found: Bindings | undefined = new Map(bindings);
    for (const [i, expression] of pattern.args.entries()) found &&= match(expression, operands[i], found);
    return found;
  };
  return inOrder(args) ?? (opcodes[pattern.op].commutes ? inOrder(args.toReversed()) : undefined);
}

function match(expression: Expression, node: Node, bindings: Bindings): Bindings | undefined {
  if (expression.kind === 'operation') return matchOperands(expression, node.args, bindings);
  if (expression.kind === 'number') return bindings;
  return (bindings.get(expression.name) ?? node) === node ? bindings.set(expression.name, node) : undefined;
}
