/**
 * Picks a register for each web, the most constrained first. It is only a plan: a web that fits nowhere gets
 * none, and assignment then finds it room as it goes.
 */
import { noRegister, type RegisterFile } from './code.js';
import { Intervals } from './intervals.js';
import type { Web, Webs } from './webs.js';

/** When each register is promised to a web. */
export type Bookings = ReadonlyMap<number, Intervals>;

export function colorWebs(webs: Webs, file: RegisterFile, isRoomy: boolean): Bookings {
  const bookings = new Map(file.forTemporaries.map((register) => [register, new Intervals()]));
  for (const [register, booked] of bookings) if (!file.calleeSaved.has(register)) booked.addAll(webs.calls);

  for (const { a, b } of webs.affinities.toSorted((x, y) => y.weight - x.weight)) {
    if (a.root === b.root) continue;
    if (!a.root.intervals.overlaps(b.root.intervals)) {
      a.root.merge(b.root);
    } else {
      a.root.friends.push(b);
      b.root.friends.push(a);
    }
  }

  const book = (web: Web, candidates: readonly number[]): void => {
    if (web.register !== noRegister) return;
    web.register =
      candidates.find((register) => bookings.get(register)?.overlaps(web.intervals) === false) ?? noRegister;
    bookings.get(web.register)?.addAll(web.intervals);
  };
  const wishes = (web: Web): number[] => [...web.wishes].sort((a, b) => b[1] - a[1]).map(([register]) => register);
  const friends = (web: Web): number[] => web.friends.map(({ root }) => root.register);
  // Where the caller-saved registers are enough, using only them saves the function its push and pop.
  const forVariables = isRoomy
    ? file.forVariables.toSorted((a, b) => Number(file.calleeSaved.has(a)) - Number(file.calleeSaved.has(b)))
    : file.forVariables;

  const roots = webs.all
    .filter((web) => web.root === web && web.intervals.count > 0)
    .sort((a, b) => b.weight - a.weight);
  for (const web of roots) if (web.intervals.overlaps(webs.calls)) book(web, forVariables);
  for (const web of roots) book(web, wishes(web));
  for (const web of roots) if (web.spansBlocks) book(web, forVariables);
  for (const web of roots.sort((a, b) => a.intervals.start - b.intervals.start))
    book(web, [...friends(web), ...file.forTemporaries]);
  return bookings;
}
