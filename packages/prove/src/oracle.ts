/**
 * Decides whether two terms are equal on a path. It asks small questions first: the terms down to where they
 * meet, then their surroundings with the facts that touch those, and only then everything.
 */
import { formatQuery, type Query, type Solver, type Term, type Terms } from '@ingot/smt';
import type { Path, Paths } from './paths.js';

/** In Z3's resource units, for each of the three questions. */
const budgets = [200_000, 400_000, 800_000];
const termLimits = { local: 48, nearby: 160, fact: 12, whole: 4000 };
const factsSearched = 400;
/** With the limits above, this bounds the work that a proof can waste. */
const mostFailures = 4;

export class Oracle {
  /** The scripts, all unsatisfiable, that the proof has relied on so far. */
  readonly obligations = new Set<string>();
  private readonly terms: Terms;
  private readonly paths: Paths;
  private readonly solver: Solver | undefined;
  private failures = 0;

  /** Without a solver, only identical terms are equal. */
  constructor(terms: Terms, paths: Paths, solver: Solver | undefined) {
    this.terms = terms;
    this.paths = paths;
    this.solver = solver;
  }

  equal(path: Path, a: Term, b: Term): boolean {
    if (a === b) return true;
    if (!this.solver || a.sort !== b.sort || this.failures >= mostFailures) return false;
    const differ = this.terms.not(this.terms.compare('=', a, b));
    if (differ === this.terms.false) return true;
    let level = 0;
    for (const query of questions(differ, a, b, path)) {
      const script = formatQuery(query);
      if (this.solver.check(script, budgets[level++]) !== 'unsat') continue;
      this.obligations.add(script);
      return true;
    }
    this.failures++;
    return false;
  }

  samePath(first: Path, second: Path): boolean {
    const { shared, rests } = this.paths.divergence(first, second);
    return this.equal(shared, ...rests);
  }

  impossible(path: Path): boolean {
    return path.parent !== undefined && this.equal(path.parent, path.literal, this.terms.false);
  }
}

function* questions(differ: Term, a: Term, b: Term, path: Path): Generator<Query> {
  const frame = [differ, ...(differ.kind === 'not' ? differ.args : [])];
  yield { assertions: [differ], expanded: new Set([...frame, ...unshared(a, b)]) };

  const nearby = new Set([...frame, ...unshared(a, b), ...nearest([a, b], termLimits.nearby)]);
  const seen = new Set([...nearby].flatMap((term) => [term, ...term.args]).filter(({ kind }) => kind !== 'constant'));
  const facts = path.literals(factsSearched).filter((fact) => {
    const parts = nearest([fact], termLimits.fact);
    const touches = parts.some((part) => seen.has(part) && part.sort !== 'world' && part.args[0]?.sort !== 'world');
    if (touches) for (const part of parts) nearby.add(part);
    return touches;
  });
  yield { assertions: [differ, ...facts], expanded: nearby };

  const all = [differ, ...path.literals(termLimits.whole)];
  if (nearest(all, termLimits.whole).length < termLimits.whole) yield { assertions: all };
}

/** The terms closest to the roots, breadth first. */
function nearest(roots: readonly Term[], count: number): Term[] {
  const found = new Set(roots);
  for (const term of found) {
    if (found.size >= count) break;
    for (const arg of term.args) found.add(arg);
  }
  return [...found];
}

/** The parts of two terms above what they have in common, newest first. */
function unshared(a: Term, b: Term): Term[] {
  const both = 3;
  const frontier = new Map([
    [a, 1],
    [b, 2],
  ]);
  const found: Term[] = [];
  while (frontier.size > 0 && found.length < termLimits.local) {
    const [term, sides] = [...frontier].reduce((x, y) => (x[0].id > y[0].id ? x : y));
    frontier.delete(term);
    if (sides === both) continue;
    found.push(term);
    for (const arg of term.args) frontier.set(arg, (frontier.get(arg) ?? 0) | sides);
  }
  return found;
}
