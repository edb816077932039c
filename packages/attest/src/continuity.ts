/** Whether a chain's statements are those of one build, whoever signed them. */
import { faultIn, type Link, lastOf } from './chain.js';
import { sha256 } from './digest.js';
import { Refusal } from './refusal.js';
import type { Step } from './statement.js';

/** Every statement appears once, after those that it names, and leads to the last. */
export function checkContinuity(links: readonly Link[]): void {
  const named = new Set(links.flatMap((link) => link.dependencies.map(({ madeBy }) => madeBy?.statement)));
  const strays = links.slice(0, -1).filter(({ id }) => !named.has(id));
  const whyAbsent = (user: Link, stage: Step, id: string): Refusal => {
    if (links.some((link) => link.id === id))
      return faultIn(user, 'continuity', `is out of order: it must come after the ${stage} statement`);
    return strays.some((stray) => stray.stage === stage)
      ? faultIn(user, 'continuity', `is from another build than the ${stage} statement before it`)
      : faultIn(user, 'continuity', `names a statement of ${stage} that is missing from the chain`);
  };

  const earlier = new Map<string, Link>();
  for (const link of links) {
    if (earlier.has(link.id)) throw faultIn(link, 'continuity', 'appears twice');
    for (const { sha256: digest, madeBy } of link.dependencies) {
      if (!madeBy) continue;
      const maker = earlier.get(madeBy.statement);
      if (!maker) throw whyAbsent(link, madeBy.stage, madeBy.statement);
      if (maker.output.sha256 !== digest || maker.stage !== madeBy.stage)
        throw faultIn(link, 'continuity', `has an input that is not the output of the ${maker.stage} before it`);
    }
    earlier.set(link.id, link);
  }
  if (strays.length > 0) throw faultIn(strays[0], 'continuity', 'does not lead to this file');
}

export function checkSubject(artifact: Uint8Array, links: readonly Link[]): void {
  const [actual, { output, stage, id }] = [sha256(artifact), lastOf(links)];
  if (output.sha256 === actual) return;
  throw new Refusal('subject', 'the file is not the one that was signed: its SHA-256 differs', {
    statement: id,
    notes: [`the chain ends with ${stage}, which made ${output.sha256}`, `the file is ${actual}`],
  });
}
