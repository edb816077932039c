import type { Stage } from '@ingot/diagnostics';
import { type Link, notVerified, parseChain } from './chain.js';
import { sha256 } from './digest.js';
import { isSignedBy } from './envelope.js';
import type { Verifier } from './keys.js';
import { stageOf } from './statement.js';

export interface Verification {
  readonly sha256: string;
  readonly stages: readonly { readonly stage: Stage; readonly keyId: string; readonly developmentKey: boolean }[];
}

/** Throws unless every statement is signed by a trusted key, the last is about these bytes, and none is missing or extra. */
export function verifyChain(artifact: Uint8Array, chain: string, trusted: readonly Verifier[]): Verification {
  const links = parseChain(chain);
  const last = links.at(-1);
  if (!last) throw notVerified('the chain is empty');
  const stages = links.map(({ envelope, statement }) => {
    const signer = trusted.find((verifier) => isSignedBy(envelope, verifier));
    if (!signer)
      throw notVerified(`the ${stageOf(statement)} statement has been changed, or was not signed by a trusted key`);
    return {
      stage: stageOf(statement),
      keyId: signer.keyId,
      developmentKey: statement.predicate.buildDefinition.internalParameters.developmentKey,
    };
  });
  checkLinks(links);
  const digest = sha256(artifact);
  if (last.statement.subject[0].digest.sha256 !== digest)
    throw notVerified('the file is not the one that was signed: its SHA-256 differs');
  return { sha256: digest, stages };
}

function checkLinks(links: readonly Link[]): void {
  const earlier = new Map<string, Link>();
  const unused = new Set<Link>();
  for (const link of links) {
    const stage = stageOf(link.statement);
    if (earlier.has(link.id)) throw notVerified(`the ${stage} statement appears twice`);
    for (const { digest, annotations } of link.statement.predicate.buildDefinition.resolvedDependencies) {
      if (!annotations) continue;
      const source = earlier.get(annotations.statement.sha256);
      if (!source)
        throw notVerified(`the statement that must come before the ${stage} statement is missing or out of order`);
      if (source.statement.subject[0].digest.sha256 !== digest.sha256)
        throw notVerified(`the input of ${stage} is not the output of the stage before it`);
      unused.delete(source);
    }
    earlier.set(link.id, link);
    unused.add(link);
  }
  const [stray] = unused;
  if (unused.size > 1) throw notVerified(`the ${stageOf(stray.statement)} statement does not lead to this file`);
}
