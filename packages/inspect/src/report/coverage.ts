/** What the statements say was proved. Whatever they do not say plainly counts as not proved. */
import { z } from 'zod';
import type { ClaimedStage } from '../chain.js';
import { counted } from '../format.js';

export interface Coverage {
  readonly subject: string;
  readonly extent: 'whole' | 'part' | 'none';
  readonly reason: string;
}

const count = z.int().nonnegative();
const optimizerOutcome = z.object({ changes: z.object({ byIdentity: count, byZ3: count, putBack: count }) });
const backEndOutcome = z.object({
  machineCodeProved: z.boolean(),
  proof: z.object({
    proved: count,
    recompiled: z.array(z.string()),
    unknown: z.array(z.object({ function: z.string(), reason: z.string() })),
  }),
});

export type MachineProof = z.infer<typeof backEndOutcome>['proof'];

export function machineProofOf(transcode: ClaimedStage | undefined): MachineProof | undefined {
  return backEndOutcome.safeParse(transcode?.outcome).data?.proof;
}

/** A row for each run of the optimizer. */
export function optimizerCoverage(history: readonly ClaimedStage[]): Coverage[] {
  const subject = 'Optimizer';
  const rows = history
    .filter(({ stage }) => stage === 'optimize')
    .map(({ outcome }): Coverage => {
      const changes = optimizerOutcome.safeParse(outcome).data?.changes;
      if (!changes) return { subject, extent: 'none', reason: 'Its statement does not say what was proved.' };
      const { byIdentity, byZ3, putBack } = changes;
      const kept = `${counted(byIdentity + byZ3, 'change')} kept: ${byIdentity} closed by identity, and ${byZ3} by Z3.`;
      return { subject, extent: 'whole', reason: `${kept} ${putBack} put back for want of a proof.` };
    });
  return rows.length > 0 ? rows : [{ subject, extent: 'none', reason: 'The chain has no statement from it.' }];
}

export function machineCoverage(transcode: ClaimedStage | undefined): Coverage {
  const subject = 'Machine code';
  const outcome = backEndOutcome.safeParse(transcode?.outcome).data;
  if (!outcome) return { subject, extent: 'none', reason: whyNoProof(transcode) };
  const { proved, recompiled, unknown } = outcome.proof;
  const isWhole = outcome.machineCodeProved && unknown.length === 0;
  const again = recompiled.length > 0 ? ` ${recompiled.length} had to be compiled again.` : '';
  const doubt = unknown.length > 0 ? ' Each of those proofs relies on the functions that have none.' : '';
  return {
    subject,
    extent: proved === 0 ? 'none' : isWhole ? 'whole' : 'part',
    reason: `${proved} of the guest's ${counted(proved + unknown.length, 'function')} matched to their wasm.${again}${doubt}`,
  };
}

function whyNoProof(transcode: ClaimedStage | undefined): string {
  if (!transcode) return 'The chain has no statement from transcode.';
  if (transcode.options.target === 'c') return 'The guest went through C, and nothing checks a C compiler.';
  return 'proof' in transcode.outcome
    ? 'Its statement does not say what was proved.'
    : 'The proof was left out of this build.';
}
