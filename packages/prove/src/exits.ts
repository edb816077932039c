import type { Term } from '@ingot/smt';
import type { Exit } from './execution.js';
import type { Oracle } from './oracle.js';
import type { Paths } from './paths.js';

const exitsSearched = 64;

/** Shows that wherever the follower ends, the leader ends in the same way. Otherwise says what is in doubt. */
export function compareExits(
  leader: readonly Exit[],
  follower: readonly Exit[],
  paths: Paths,
  oracle: Oracle,
): string | undefined {
  const different = 'the results, the trap or the final state may differ';
  const byPath = new Map(leader.map((exit) => [exit.path, exit]));
  const taken = new Set(follower.map(({ path }) => path));
  const spare = leader.filter(({ path }) => !taken.has(path));
  const byOutcome = new Map<Term, Exit[]>();
  for (const exit of spare) if (!byOutcome.get(exit.outcome)?.push(exit)) byOutcome.set(exit.outcome, [exit]);

  const rest: Exit[] = [];
  for (const exit of follower) {
    const { path, outcome } = exit;
    const same = byPath.get(path);
    if (same && !oracle.equal(path, same.outcome, outcome)) return different;
    if (same) continue;
    const covers = (other: Exit): boolean =>
      other.outcome.name === outcome.name &&
      oracle.plainlyImplies(path, other.path) &&
      oracle.plainlyEqual(path, other.outcome, outcome);
    const cover = byOutcome.get(outcome)?.find(covers) ?? spare.slice(0, exitsSearched).find(covers);
    if (!cover) rest.push(exit);
  }
  if (rest.length === 0) return undefined;

  // What is left on each side is joined into one exit, and the two are put to Z3.
  const joined = (exits: readonly Exit[]): Exit => {
    const { path, choose } = paths.join(exits.map((exit) => exit.path));
    return { path, outcome: choose(exits.map((exit) => exit.outcome)) };
  };
  const mine = joined(rest);
  const ways = new Set(rest.map(({ outcome }) => outcome.name));
  const candidates = spare.filter(({ outcome }) => ways.has(outcome.name));
  if (candidates.length === 0)
    return oracle.impossible(mine.path) ? undefined : 'only one of the functions may end or trap on some path';
  const theirs = joined(candidates);
  if (!oracle.implies(mine.path, theirs.path)) return 'the functions may end or trap on different paths';
  return oracle.equal(mine.path, theirs.outcome, mine.outcome) ? undefined : different;
}
