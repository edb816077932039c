// The simplifications of terms are trusted. Here Z3 checks them against the same expressions written out plainly.
import { formatQuery, isEasilySatisfied, openSolver, Terms } from '@ingot/smt';
import { expect, test } from 'vitest';
import { randomSource } from '../../../test/fuzz/generate.js';

const binaries = [
  'bvadd',
  'bvsub',
  'bvmul',
  'bvand',
  'bvor',
  'bvxor',
  'bvshl',
  'bvlshr',
  'bvashr',
  'bvudiv',
  'bvsdiv',
  'bvurem',
  'bvsrem',
];

/** Makes each expression twice: `simple` by the simplifier, and `plain` as a term that it never saw. */
function expressions(seed) {
  const random = randomSource(seed);
  const terms = new Terms();
  const leaf = (term) => ({ simple: term, plain: term });
  const build = (kind, sort, parts, simplify, value = 0n) => ({
    simple: simplify(...parts.map(({ simple }) => simple)),
    plain: { kind, sort, value, name: '', args: parts.map(({ plain }) => plain) },
  });
  const number = (width) => leaf(terms.constant(width, BigInt(random.pick([0, 0, 1, 2, 3, -1, -2, width, 15, 255]))));
  const binary = (kind, a, b) => build(kind, a.plain.sort, [a, b], (...args) => terms.binary(kind, ...args));

  function vector(width, depth) {
    const inner = (bits = width) => vector(bits, depth - 1);
    const choice = depth <= 0 ? random.below(2) : random.below(11);
    if (choice === 0) return number(width);
    if (choice === 1) return leaf(terms.apply(random.pick(['x', 'y']), width));
    if (choice === 2) return build('ite', width, [truth(depth - 1), inner(), inner()], (...args) => terms.ite(...args));
    if (choice === 3 && width > 2) {
      const [kind, method] = random.pick([
        ['zero_extend', 'zeroExtend'],
        ['sign_extend', 'signExtend'],
      ]);
      return build(kind, width, [inner(width / 2)], (term) => terms[method](term, width));
    }
    if (choice === 4 && width > 2)
      return build('concat', width, [inner(width / 2), inner(width / 2)], (...args) => terms.concat(...args));
    if (choice <= 6 && width < 16) {
      const low = random.pick([0, 1, width - 1, width]);
      return build(
        'extract',
        width,
        [inner(2 * width)],
        (term) => terms.extract(term, low + width - 1, low),
        BigInt(low),
      );
    }
    const kind = random.pick(binaries);
    return choice === 7
      ? binary(kind, binary(kind, inner(), number(width)), number(width))
      : binary(kind, inner(), inner());
  }

  function truth(depth) {
    const inner = () => truth(depth - 1);
    const choice = depth <= 0 ? random.below(2) : 1 + random.below(7);
    if (choice === 0) return leaf(terms.truth(random.chance(50)));
    if (choice === 1) return leaf(terms.apply('p', 'bool'));
    if (choice === 2) return build('not', 'bool', [inner()], (term) => terms.not(term));
    if (choice === 3) return build('ite', 'bool', [inner(), inner(), inner()], (...args) => terms.ite(...args));
    if (choice === 4) return build('=', 'bool', [inner(), inner()], (...args) => terms.compare('=', ...args));
    const kind = choice === 5 ? random.pick(['and', 'or']) : random.pick(['=', 'bvult', 'bvslt']);
    if (choice === 5) return build(kind, 'bool', [inner(), inner()], (...args) => terms[kind](...args));
    return build(kind, 'bool', [vector(4, depth - 1), vector(4, depth - 1)], (...args) => terms.compare(kind, ...args));
  }

  function load() {
    const offset = () => leaf(terms.constant(32, BigInt(random.below(6) - 2)));
    const address = () => (random.chance(15) ? offset() : binary('bvadd', leaf(terms.apply('base', 32)), offset()));
    const width = () => random.pick([8, 16, 32]);
    let memory = leaf(terms.apply('memory', 'memory'));
    for (const name of ['a', 'b'])
      memory = build('store', 'memory', [memory, address(), leaf(terms.apply(name, width()))], (...args) =>
        terms.store(...args),
      );
    const bits = width();
    return build('load', bits, [memory, address()], (from, at) => terms.load(from, at, bits / 8));
  }

  return { vector: () => vector(4, 3), truth: () => truth(3), load };
}

const raw = (kind, ...args) => ({ kind, sort: 'bool', name: '', args });
const differ = ({ simple, plain }) => raw('not', raw('=', simple, plain));

test.each([
  ['vector', 40, 40],
  ['truth', 20, 40],
  ['load', 40, 6],
])('a simplified %s equals the plain one', async (kind, batches, size) => {
  const solver = await openSolver();
  for (let seed = 0; seed < batches; seed++) {
    const any = Array.from({ length: size }, expressions(seed)[kind])
      .map(differ)
      .reduce((a, b) => raw('or', a, b));
    expect(solver.check(formatQuery({ assertions: [any] }), 50_000_000), `seed ${seed}`).toBe('unsat');
    expect(isEasilySatisfied({ assertions: [any] }), `seed ${seed}`).toBe(false);
  }
});

test('Z3 gives values for what is satisfiable, and gives up when its budget is spent', async () => {
  const [solver, terms] = [await openSolver(), new Terms()];
  const x = terms.apply('x', 32);
  const assertions = [
    terms.compare('=', terms.binary('bvmul', x, terms.constant(32, 77n)), terms.constant(32, 77n * 1234567n)),
  ];
  expect(solver.values(formatQuery({ assertions, wanted: [x] }), 1_000_000)).toEqual([1234567n]);
  expect(solver.check(formatQuery({ assertions }), 1)).toBe('unknown');
});
