/** What a stage says of itself: an in-toto Statement v1 with SLSA provenance v1. It holds no path and no time. */
import type { Stage } from '@ingot/diagnostics';
import { z } from 'zod';

const stages: readonly Stage[] = ['fuse', 'optimize', 'transcode', 'link'];
const buildType = (stage: Stage): string => `urn:ingot:build-type:${stage}:v1`;

const digest = z.object({ sha256: z.string().regex(/^[\da-f]{64}$/) });
const dependency = z.object({
  name: z.string(),
  digest,
  /** The digest of the statement about the stage that made this input. */
  annotations: z.object({ statement: digest }).optional(),
});
const settings = z.record(z.string(), z.unknown());

export const statementSchema = z.object({
  _type: z.literal('https://in-toto.io/Statement/v1'),
  subject: z.tuple([z.object({ name: z.string(), digest })]),
  predicateType: z.literal('https://slsa.dev/provenance/v1'),
  predicate: z.object({
    buildDefinition: z.object({
      buildType: z.enum(stages.map(buildType)),
      externalParameters: settings,
      internalParameters: z.object({ developmentKey: z.boolean(), outcome: settings }),
      resolvedDependencies: z.array(dependency),
    }),
    runDetails: z.object({ builder: z.object({ id: z.string(), version: z.object({ ingot: z.string() }) }) }),
  }),
});

export type Statement = z.infer<typeof statementSchema>;
export type Dependency = z.infer<typeof dependency>;

export interface StageFacts {
  readonly stage: Stage;
  readonly toolVersion: string;
  readonly output: { readonly name: string; readonly sha256: string };
  readonly dependencies: readonly Dependency[];
  /** Every option in effect, defaults included. */
  readonly options: Record<string, unknown>;
  /** What really happened, such as what was and was not proved. */
  readonly outcome: Record<string, unknown>;
}

export function makeStatement(
  { stage, toolVersion, output, dependencies, options, outcome }: StageFacts,
  developmentKey: boolean,
): Statement {
  return {
    _type: 'https://in-toto.io/Statement/v1',
    subject: [{ name: output.name, digest: { sha256: output.sha256 } }],
    predicateType: 'https://slsa.dev/provenance/v1',
    predicate: {
      buildDefinition: {
        buildType: buildType(stage),
        externalParameters: options,
        internalParameters: { developmentKey, outcome },
        resolvedDependencies: [...dependencies],
      },
      runDetails: { builder: { id: 'urn:ingot:builder:local', version: { ingot: toolVersion } } },
    },
  };
}

export function stageOf({ predicate }: Statement): Stage {
  return stages.find((stage) => buildType(stage) === predicate.buildDefinition.buildType) as Stage;
}
