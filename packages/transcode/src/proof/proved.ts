/** Compiling under proof, and proving an object that was compiled before. */
import { IngotError, internalError, type Observer, quoted } from '@ingot/diagnostics';
import { digestOf, ProofCache, type Resources } from '@ingot/optimize';
import type { Allowances, ObjectVerdict } from '@ingot/prove/native';
import type { Module } from '@ingot/wasm';
import type { TranscodeOptions } from '../options.js';
import { type ProofReport, readModule, type TranscodeResult, transcode } from '../transcode.js';
import { ObjectProver } from './object-prover.js';

/** A plain function tells its callees less, so they change too, and may need a round of their own. */
const mostRounds = 3;
const mostNamed = 10;

export async function proveCode(
  module: Module,
  object: Uint8Array,
  allowances: Allowances,
  resources: Resources,
  observer: Observer = {},
): Promise<ObjectVerdict> {
  const prover = new ObjectProver(module, resources.cache && ProofCache.open(resources.cache), resources.threads);
  try {
    return await prover.prove(object, allowances, observer);
  } finally {
    await prover.close();
  }
}

/**
 * A function that is not proved is compiled again plainly. The report names those that still are not.
 * Nothing that `compile` does is trusted.
 */
export async function transcodeProved(
  input: Uint8Array,
  options: TranscodeOptions & Resources,
  observer: Observer = {},
  compile = transcode,
): Promise<TranscodeResult & { readonly report: { readonly proof: ProofReport } }> {
  const { target, cpu, fpu, floatAbi, goal, bounds, guestStack, disable = [], dumpAfter = [] } = options;
  const cache = options.cache && ProofCache.open(options.cache);
  const run = (): ReturnType<typeof transcodeProved> => transcodeAfresh(input, options, cache, observer, compile);
  if (!cache || dumpAfter.length > 0) return run();
  const { bytes, report } = await cache.remember(
    digestOf([input, target, cpu, fpu, floatAbi, goal, bounds, guestStack, disable]),
    run,
  );
  observer.signal?.throwIfAborted();
  observer.onProgress?.({ stage: 'transcode', done: 1, total: 1 });
  return { bytes: new Uint8Array(bytes), report };
}

async function transcodeAfresh(
  input: Uint8Array,
  options: TranscodeOptions & Resources,
  cache: ProofCache | undefined,
  observer: Observer,
  compile: typeof transcode,
): ReturnType<typeof transcodeProved> {
  const allowances = { bounds: options.bounds, gaps: options.guestStack !== undefined };
  const prover = new ObjectProver(readModule(input), cache, options.threads);
  const plain = new Set<string>();
  try {
    for (let round = 1; ; round++) {
      const { bytes, report } = await compile(
        input,
        { ...options, plain, dumpAfter: round === 1 ? options.dumpAfter : [] },
        observer,
      );
      const { functions, mismatches } = await prover.prove(bytes, allowances, observer);
      const faults = [
        ...mismatches,
        ...functions.flatMap((func) =>
          func.verdict === 'refuted' ? [`${quoted(func.name)} is refuted: ${func.reason}`] : [],
        ),
      ];
      if (faults.length > 0) throw internalError(`the machine code is wrong: ${faults[0]}`);

      const unknown = functions.flatMap((func) => (func.verdict === 'unknown' ? [func] : []));
      if (round < mostRounds && unknown.some(({ symbol }) => !plain.has(symbol))) {
        for (const { symbol } of unknown) plain.add(symbol);
        continue;
      }
      const proof = {
        proved: functions.length - unknown.length,
        recompiled: functions.flatMap(({ name, symbol }) => (plain.has(symbol) ? [name] : [])),
        unknown: unknown.map(({ name, reason }) => ({ function: name, reason })),
      };
      return { bytes, report: { ...report, proof } };
    }
  } finally {
    await prover.close();
  }
}

export function requireWholeProof({ unknown }: ProofReport): void {
  if (unknown.length === 0) return;
  throw new IngotError(
    'not-proved',
    `the machine code of ${unknown.length === 1 ? '1 function' : `${unknown.length} functions`} is not proved`,
    {
      notes: unknown.slice(0, mostNamed).map((each) => `${each.function}: ${each.reason}`),
      help: 'without --proof require, the build goes on and its attestation names them',
    },
  );
}

export type { ObjectVerdict };
