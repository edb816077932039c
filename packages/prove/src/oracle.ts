/** Decides whether two terms are equal on a path: by looking at them if it can, and otherwise by asking Z3. */
import { formatQuery, isEasilySatisfied, type Solver, type Term, type Terms } from '@ingot/smt';
import type { Path, Paths } from './paths.js';
import { questions, wholeQuestion } from './questions.js';

/** How much a proof may ask of Z3. All are counts, so a verdict does not depend on the machine. */
export interface Effort {
  /** In Z3's resource units, for one query. */
  readonly budget: number;
  /** How many equalities Z3 may fail to show before it is asked no more. */
  readonly failures: number;
  /** The most terms in a query that leaves nothing out. */
  readonly terms: number;
}

const termsCompared = 200;

export class Oracle {
  /** The scripts, all unsatisfiable, that the proof has relied on so far. */
  readonly obligations = new Set<string>();
  /** Each says that an equality that was wanted is false. A model of one is a lead towards a counterexample. */
  private readonly doubts: { path: Path; differ: Term }[] = [];
  private readonly terms: Terms;
  private readonly paths: Paths;
  private readonly solver: Solver | undefined;
  private readonly effort: Effort;

  constructor(terms: Terms, paths: Paths, solver: Solver | undefined, effort: Effort) {
    this.terms = terms;
    this.paths = paths;
    this.solver = solver;
    this.effort = effort;
  }

  /** Without Z3: the two are built alike, once the choices that the path decides are made. */
  plainlyEqual(path: Path, first: Term, second: Term): boolean {
    if (first === second) return true;
    const known = new Map<Term, boolean | undefined>();
    let remaining = termsCompared;
    const alike = (x: Term, y: Term): boolean => {
      if (x === y) return true;
      if (remaining-- <= 0) return false;
      const [a, b] = [this.settle(path, x, known), this.settle(path, y, known)];
      const sameHead = a.kind === b.kind && a.sort === b.sort && a.name === b.name && a.value === b.value;
      return (
        a === b || (sameHead && a.args.length === b.args.length && a.args.every((arg, i) => alike(arg, b.args[i])))
      );
    };
    return alike(first, second);
  }

  private settle(path: Path, start: Term, known?: Map<Term, boolean | undefined>): Term {
    let term = start;
    while (term.kind === 'ite') {
      const truth = this.paths.decide(path, term.args[0], known);
      if (truth === undefined) return term;
      term = term.args[truth ? 1 : 2];
    }
    const truth = term.sort === 'bool' ? this.paths.decide(path, term, known) : undefined;
    return truth === undefined ? term : this.terms.truth(truth);
  }

  equal(path: Path, first: Term, second: Term): boolean {
    if (this.plainlyEqual(path, first, second)) return true;
    if (!this.solver || first.sort !== second.sort || this.doubts.length >= this.effort.failures) return false;
    const [a, b] = [this.settle(path, first), this.settle(path, second)];
    const differ = this.terms.not(this.terms.compare('=', a, b));
    for (const query of questions(differ, a, b, path, this.effort.terms)) {
      if (isEasilySatisfied(query)) continue;
      const script = formatQuery(query);
      if (this.solver.check(script, this.effort.budget) !== 'unsat') continue;
      this.obligations.add(script);
      return true;
    }
    this.doubts.push({ path, differ });
    return false;
  }

  samePath(first: Path, second: Path): boolean {
    if (first === second || (this.plainlyImplies(first, second) && this.plainlyImplies(second, first))) return true;
    const { shared, rests } = this.paths.divergence(first, second);
    return this.equal(shared, ...rests);
  }

  plainlyImplies(first: Path, second: Path): boolean {
    const known = new Map<Term, boolean | undefined>();
    for (let rest = second; !first.extends(rest); rest = rest.parent as Path)
      if (!this.paths.decide(first, rest.literal, known)) return false;
    return true;
  }

  implies(first: Path, second: Path): boolean {
    if (this.plainlyImplies(first, second)) return true;
    const { shared, rests } = this.paths.divergence(first, second);
    return this.equal(shared, this.terms.and(rests[0], this.terms.not(rests[1])), this.terms.false);
  }

  impossible(path: Path): boolean {
    return path.parent !== undefined && this.equal(path.parent, path.literal, this.terms.false);
  }

  /** Values of `wanted` for which some equality fails. With loops and calls left open, a real run may not agree. */
  leads(wanted: readonly Term[]): bigint[][] {
    return this.doubts.flatMap(({ path, differ }) => {
      const query = wanted.length > 0 ? wholeQuestion(differ, path, this.effort.terms) : undefined;
      const values = query && this.solver?.values(formatQuery({ ...query, wanted }), this.effort.budget);
      return values ? [values] : [];
    });
  }
}
