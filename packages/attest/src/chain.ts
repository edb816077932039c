/** A chain is one envelope a line, each after those of the stages that made its inputs. The last is about the artifact. */
import { IngotError } from '@ingot/diagnostics';
import { sha256 } from './digest.js';
import { type Envelope, envelopeSchema, payloadOf, payloadType, seal } from './envelope.js';
import type { Signer } from './keys.js';
import { type Dependency, makeStatement, type StageFacts, type Statement, statementSchema } from './statement.js';

export interface Link {
  readonly envelope: Envelope;
  readonly statement: Statement;
  /** The digest by which later statements name this one. */
  readonly id: string;
}

export function notVerified(problem: string, help?: string): IngotError {
  return new IngotError('not-verified', problem, { help });
}

export function parseChain(text: string): Link[] {
  return text.split(/\r\n|\n|\r/).flatMap((line, i) => {
    if (line.trim() === '') return [];
    const read = <T>(what: string, parse: () => T): T => {
      try {
        return parse();
      } catch {
        throw notVerified(`line ${i + 1} of the chain ${what}`);
      }
    };
    const envelope = read('is not a DSSE envelope', () => envelopeSchema.parse(JSON.parse(line)));
    if (envelope.payloadType !== payloadType)
      throw notVerified(`line ${i + 1} of the chain has a payload type other than ${payloadType}`);
    const statement = read("does not hold a statement of Ingot's", () =>
      statementSchema.parse(JSON.parse(payloadOf(envelope).toString())),
    );
    return [{ envelope, statement, id: sha256(payloadOf(envelope)) }];
  });
}

export interface ChainedInput {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly chain?: string;
}

export interface Lineage {
  readonly links: readonly Link[];
  readonly dependencies: readonly Dependency[];
}

/** Gathers the chains that came with a stage's inputs. One that is about other bytes is never passed on. */
export function traceInputs(inputs: readonly ChainedInput[]): Lineage {
  const links = new Map<string, Link>();
  const dependencies = inputs.map(({ name, bytes, chain }, i): Dependency => {
    const input = { name: `input-${i}`, digest: { sha256: sha256(bytes) } };
    if (chain === undefined) return input;
    const own = parseChain(chain);
    const last = own.at(-1);
    if (last?.statement.subject[0].digest.sha256 !== input.digest.sha256) {
      throw notVerified(
        `${name} is not the file that the chain beside it is about`,
        'run the stage that made it again, or delete the stale chain',
      );
    }
    for (const link of own) links.set(link.id, link);
    return { ...input, annotations: { statement: { sha256: last.id } } };
  });
  return { links: [...links.values()], dependencies };
}

export async function extendChain(earlier: readonly Link[], facts: StageFacts, signer: Signer): Promise<string> {
  const envelope = await seal(Buffer.from(JSON.stringify(makeStatement(facts, signer.isDevelopment))), signer);
  return [...earlier.map((link) => link.envelope), envelope].map((each) => `${JSON.stringify(each)}\n`).join('');
}
