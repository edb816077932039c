/** What a stage says of itself: an in-toto Statement v1 with SLSA provenance v1. It holds no path and no time. */
import { z } from 'zod';
import type { Origin } from './origin.js';

/** The compiler's stages, and `seal`, which puts a signature inside an artifact. */
export const steps = ['fuse', 'optimize', 'transcode', 'link', 'seal'] as const;
export type Step = (typeof steps)[number];

export const statementType = 'https://in-toto.io/Statement/v1';
const predicateType = 'https://slsa.dev/provenance/v1';
const buildType = (stage: Step): string => `urn:ingot:build-type:${stage}:v1`;

export const digestSchema = z.object({ sha256: z.string().regex(/^[\da-f]{64}$/) });
const fileSchema = z.object({
  name: z.string(),
  digest: digestSchema,
  annotations: z
    .object({ stage: z.enum(steps), statement: digestSchema })
    .optional()
    .describe("The stage that made this input, and the digest of that stage's statement."),
});
const sourceSchema = z.strictObject({
  name: z.literal('source'),
  uri: z.string(),
  digest: z.strictObject({ gitCommit: z.string() }),
});
const settings = z.record(z.string(), z.unknown());

export const statementSchema = z.object({
  _type: z.literal(statementType),
  subject: z.tuple([z.object({ name: z.string(), digest: digestSchema })]),
  predicateType: z.literal(predicateType),
  predicate: z.object({
    buildDefinition: z.object({
      buildType: z.enum(steps.map(buildType)),
      externalParameters: settings.describe('Every option in effect. One that is not set is null.'),
      internalParameters: z.object({
        developmentKey: z.boolean(),
        outcome: settings.describe('What really happened, such as what was and was not proved.'),
      }),
      resolvedDependencies: z.array(z.union([fileSchema, sourceSchema])),
    }),
    runDetails: z.object({ builder: z.object({ id: z.string(), version: z.object({ ingot: z.string() }) }) }),
  }),
});

export type Statement = z.infer<typeof statementSchema>;

export interface NamedDigest {
  readonly name: string;
  readonly sha256: string;
}

export interface Dependency extends NamedDigest {
  readonly madeBy?: { readonly stage: Step; readonly statement: string };
}

/** A statement without in-toto's and SLSA's wrapping. */
export interface StageFacts extends Origin {
  readonly stage: Step;
  readonly toolVersion: string;
  readonly output: NamedDigest;
  /** The stage's inputs in order, and then whatever else it read, such as the runtime. */
  readonly dependencies: readonly Dependency[];
  /** Every option in effect, defaults included. */
  readonly options: Record<string, unknown>;
  /** What really happened, such as what was and was not proved. */
  readonly outcome: Record<string, unknown>;
  readonly developmentKey: boolean;
}

export const inputName = (index: number): string => `input-${index}`;
export const isInput = ({ name }: Dependency): boolean => /^input-\d+$/.test(name);
export const isRuntime = ({ name }: Dependency): boolean => name === 'runtime';

export function makeStatement(facts: StageFacts): Statement {
  const { stage, toolVersion, output, dependencies, options, outcome, developmentKey, builder, source } = facts;
  const files = dependencies.map(({ name, sha256, madeBy }) => ({
    name,
    digest: { sha256 },
    annotations: madeBy && { stage: madeBy.stage, statement: { sha256: madeBy.statement } },
  }));
  const sources = source ? [{ name: 'source' as const, uri: source.uri, digest: { gitCommit: source.commit } }] : [];
  return {
    _type: statementType,
    subject: [{ name: output.name, digest: { sha256: output.sha256 } }],
    predicateType,
    predicate: {
      buildDefinition: {
        buildType: buildType(stage),
        // A policy can then tell an option that is not set from one that does not exist.
        externalParameters: Object.fromEntries(Object.entries(options).map(([name, value]) => [name, value ?? null])),
        internalParameters: { developmentKey, outcome },
        resolvedDependencies: [...files, ...sources],
      },
      runDetails: { builder: { id: builder, version: { ingot: toolVersion } } },
    },
  };
}

export function factsOf({ subject: [subject], predicate: { buildDefinition, runDetails } }: Statement): StageFacts {
  const { externalParameters, internalParameters, resolvedDependencies } = buildDefinition;
  const source = resolvedDependencies.find((each) => 'uri' in each);
  return {
    stage: steps.find((stage) => buildType(stage) === buildDefinition.buildType) as Step,
    toolVersion: runDetails.builder.version.ingot,
    builder: runDetails.builder.id,
    source: source && { uri: source.uri, commit: source.digest.gitCommit },
    output: { name: subject.name, sha256: subject.digest.sha256 },
    dependencies: resolvedDependencies.flatMap((each) => ('uri' in each ? [] : [dependencyOf(each)])),
    options: externalParameters,
    ...internalParameters,
  };
}

function dependencyOf({ name, digest, annotations }: z.infer<typeof fileSchema>): Dependency {
  const madeBy = annotations && { stage: annotations.stage, statement: annotations.statement.sha256 };
  return { name, sha256: digest.sha256, madeBy };
}
