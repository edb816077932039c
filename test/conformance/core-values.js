// The arguments and expected results of a core script, as bits.
import { parse } from '@bytecodealliance/jco-transpile/wasm-tools';
import { decodeModule } from '@ingot/wasm';
import { classifyNan } from '../support/actions.js';

const isNumber = ({ items }) => /^[if]\d\d\.const$/.test(items?.[0]) && !/^nan:[a-z]+$/.test(items[1]);

/** Gives a function from a value's form to its bits. wasm-tools reads the numbers, all at once. */
export async function readValues(commands) {
  const forms = commands
    .filter(({ items }) => items[0] !== 'module')
    .flatMap(({ items }) => items.flatMap((item) => (item.items?.[0] === 'invoke' ? item.items : [item])));
  const texts = [...new Set(forms.filter(isNumber).map(({ text }) => text))];
  const { globals } = decodeModule(
    await parse(`(module ${texts.map((text) => `(global ${text.match(/[if]\d\d/)[0]} ${text})`).join('')})`),
  );
  const numbers = new Map(texts.map((text, i) => [text, globals[i].init[0].bits]));
  return ({ items: [op, operand], text }) => {
    if (op === 'ref.null') return 0n;
    return op === 'ref.extern' && operand ? BigInt(operand) + 1n : numbers.get(text);
  };
}

export function matches(form, bits, bitsOf) {
  const [op, operand] = form.items;
  if (op === 'either') return form.items.slice(1).some((option) => matches(option, bits, bitsOf));
  if (op === 'ref.func' || (op === 'ref.extern' && !operand)) return bits !== 0n;
  const [, pattern] = /^nan:([a-z]+)$/.exec(operand) ?? [];
  return pattern ? classifyNan(op.slice(0, 3), bits)[pattern] : bits === bitsOf(form);
}
