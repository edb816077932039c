/** What a chain says. Nothing here checks a signature, so all of it is only claimed. */
import { linksOf, parseEnvelope, type StageFacts, VerificationError, verifyChain } from '@ingot/attest';
import { IngotError, internalError } from '@ingot/diagnostics';

export interface ClaimedStage extends StageFacts {
  /** The digest of its statement. */
  readonly statement: string;
  /** For each signature, the id of the key that it claims to be by, or `sigstore`. */
  readonly signatures: readonly string[];
}

export interface ChainClaims {
  /** Empty if the chain cannot be read. */
  readonly stages: readonly ClaimedStage[];
  /** Why the statements are not those of one build, or of the file that they lie beside. */
  readonly fault?: string;
}

/** With `bytes`, the chain must be about them. */
export async function readClaims(chain: string, bytes?: Uint8Array): Promise<ChainClaims> {
  const file = { name: '', bytes: bytes ?? new Uint8Array(), chain };
  // With nobody trusted, verification always refuses, and reports as much of the chain as it could read.
  const refusal = await verifyChain(file, { signers: [], allowDevelopmentKey: true }).catch((error) => error);
  if (!(refusal instanceof VerificationError))
    throw internalError('a chain was not refused for want of trust', refusal);
  const { stages, broken } = refusal.verification;
  if (stages.length === 0) return { stages: [], fault: broken?.message };
  const lines = chain.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return {
    stages: stages.map(({ signers: _, threshold: __, ...facts }, i) => ({ ...facts, signatures: keyIds(lines[i]) })),
    fault: faultOf(file, bytes !== undefined),
  };
}

function keyIds(line: string): string[] {
  const { signatures } = parseEnvelope(line.trim(), 'the chain');
  return signatures.map(({ keyid, sigstore }) => (sigstore ? 'sigstore' : (keyid ?? 'unnamed')));
}

function faultOf(file: Parameters<typeof linksOf>[0], checksSubject: boolean): string | undefined {
  try {
    linksOf(file);
    return undefined;
  } catch (error) {
    if (!(error instanceof IngotError)) throw error;
    if (!('rule' in error && error.rule === 'subject')) return error.message.replace(/^: /, '');
    return checksSubject ? 'the chain is about another file' : undefined;
  }
}
