import { render } from './generate.js';

function* places(node) {
  for (const [i, part] of node.parts.entries()) {
    if (typeof part === 'string') continue;
    if (part.type) yield { parts: node.parts, i };
    if (typeof node.parts[i] !== 'string') yield* places(node.parts[i]);
  }
}

/** Drops statements and makes constants of expressions, outermost first, for as long as the text still fails. */
export async function shrink(tree, stillFails) {
  for (const { parts, i } of places(tree)) {
    const original = parts[i];
    if (original.parts.length <= 2 && original.type !== 'none') continue;
    parts[i] = original.type === 'none' ? '' : `(${original.type}.const 1)`;
    if (!(await stillFails(render(tree)))) parts[i] = original;
  }
  return render(tree);
}
