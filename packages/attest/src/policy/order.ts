/**
 * Which of a policy's stages each statement is. A chain is a tree with the artifact at its root, and every path from a
 * leaf to the root must run through the policy's stages in order, leaving out only optional ones.
 */
import { faultIn, type Link, lastOf } from '../chain.js';
import { Refusal } from '../refusal.js';
import { isInput } from '../statement.js';
import type { StageRule } from './policy.js';

export interface Placement {
  readonly link: Link;
  readonly rule: StageRule;
}

/** A statement that two branches share may have two places, and must then meet both rules. */
export function placeStatements(
  links: readonly Link[],
  stages: readonly StageRule[],
  allowedInputs: readonly string[] = [],
): Placement[] {
  const byId = new Map(links.map((link) => [link.id, link]));
  const placements = new Map<string, Placement>();

  const place = (link: Link, before: number): void => {
    const index = stages.findLastIndex(({ name, optional }, i) => i < before && (name === link.stage || !optional));
    if (index < 0) throw faultIn(link, 'stages', "has no place in the policy's order of stages");
    const rule = stages[index];
    if (rule.name !== link.stage) throw wrongStage(link, rule, stages.slice(0, index));
    if (placements.has(`${link.id} ${index}`)) return;

    const makers = link.dependencies.flatMap(({ madeBy }) => (madeBy && byId.get(madeBy.statement)) ?? []);
    for (const maker of makers) place(maker, index);
    const needed = stages.slice(0, index).findLast(({ optional }) => !optional);
    if (needed) checkEntries(link, needed, allowedInputs);
    placements.set(`${link.id} ${index}`, { link, rule });
  };

  place(lastOf(links), stages.length);
  return [...placements.values()];
}

function wrongStage(link: Link, expected: StageRule, earlier: readonly StageRule[]): Refusal {
  return earlier.some(({ name }) => name === link.stage)
    ? new Refusal('stages', `the policy requires ${expected.name} after ${link.stage}, and it did not run`, {
        statement: link.id,
      })
    : faultIn(link, 'stages', `is where the policy requires ${expected.name}`);
}

/** An input that joins late, such as a driver, has skipped stages. So the policy must name it. */
function checkEntries(link: Link, needed: StageRule, allowedInputs: readonly string[]): void {
  const inputs = link.dependencies.filter(isInput);
  if (!inputs.some(({ madeBy }) => madeBy))
    throw faultIn(link, 'stages', `has no ${needed.name} statement before it, and the policy requires one`);
  const late = inputs.find(({ madeBy, sha256 }) => !madeBy && !allowedInputs.includes(sha256));
  if (!late) return;
  throw faultIn(link, 'stages', `has an input that did not pass through ${needed.name}: ${late.sha256}`, {
    help: "if it is a driver that you trust, add its digest to the policy's `inputs`",
  });
}
