import { type Block, type Func, type Immediates, type Node, noImmediates } from './graph.js';

/** The text form, for dumps and tests. Values and blocks are numbered in order, whatever their ids. */
export function formatFunction(func: Func): string {
  const names = new Map<Node, string>();
  for (const node of [...func.params, ...func.blocks.flatMap((block) => block.all)]) {
    if (node.type !== 'none') names.set(node, `v${names.size}`);
  }
  const operand = (node: Node): string => names.get(node) ?? formatFloating(node);
  const label = (block: Block): string => `b${block.index}`;
  const typed = (nodes: readonly Node[]): string => nodes.map((node) => `${operand(node)}: ${node.type}`).join(', ');
  const edge = (from: Block, to: Block): string =>
    label(to) + (to.phis.length > 0 ? `(${from.argsTo(to).map(operand).join(', ')})` : '');
  const line = (node: Node, targets: string[] = []): string => {
    const parts = [node.op, [...node.args.map(operand), ...targets].join(', '), formatImmediates(node.imm)];
    return `  ${names.has(node) ? `${operand(node)} = ` : ''}${parts.filter(Boolean).join(' ')}`;
  };

  const lines = [`func ${func.name}(${typed(func.params)})${func.type.results.map((type) => ` ${type}`).join(',')}`];
  for (const block of func.blocks) {
    lines.push(`${label(block)}${block.phis.length > 0 ? `(${typed(block.phis)})` : ''}:${block.cold ? ' cold' : ''}`);
    for (const node of block.nodes) lines.push(line(node));
    lines.push(
      line(
        block.exit,
        block.successors.map((successor) => edge(block, successor)),
      ),
    );
  }
  return `${lines.join('\n')}\n`;
}

function formatFloating({ op, type, imm, id }: Node): string {
  if (op === 'symbol') return `&${imm.symbol}${imm.offset > 0 ? '+' : ''}${imm.offset || ''}`;
  if (type === 'i32' || type === 'i64')
    return op.endsWith('.const') ? `${BigInt.asIntN(type === 'i32' ? 32 : 64, imm.bits)}` : `?${id}`;
  return `${type}:0x${imm.bits.toString(16)}`;
}

function formatImmediates(imm: Immediates): string {
  return (Object.keys(imm) as (keyof Immediates)[])
    .filter((key) => key !== 'call' && key !== 'align' && imm[key] !== noImmediates[key])
    .map((key) => (imm[key] === true ? key : `${key}=${imm[key]}`))
    .join(' ');
}
