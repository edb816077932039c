// A user's program, compiled against the installed package's types.
import { readFileSync, writeFileSync } from 'node:fs';
import {
  type Artifact,
  build,
  fuse,
  IngotError,
  inspect,
  link,
  optimize,
  type ProgressEvent,
  prove,
  report,
  transcode,
  verify,
} from 'ingot-toolchain';
import { attest } from 'ingot-toolchain/attestation';

const read = (name: string): Artifact => ({ name, bytes: readFileSync(name) });
const stages = new Set<ProgressEvent['stage']>();
const options = {
  unsigned: true,
  invoke: 'level(2)',
  onProgress: ({ stage }: ProgressEvent) => void stages.add(stage),
};

const whole = await build([read('gauge.wat')], options);
const object = await transcode(await optimize(await fuse([read('gauge.wat')], options), options), options);
const firmware = await attest(await link([object], options), { key: readFileSync('k') });
writeFileSync('api.elf', firmware.bytes);

const stop = new AbortController();
const failureOf = (work: Promise<unknown>): Promise<unknown> =>
  work.then(
    () => 'none',
    (error: Error) => (error instanceof IngotError ? error.code : error.name),
  );

console.log(
  JSON.stringify({
    same: Buffer.compare(whole.link.bytes, firmware.bytes) === 0,
    proof: (await prove(whole.fuse, whole.optimize)).verdict,
    verified: (await verify(firmware, { keys: [read('k.pub')] })).verified,
    unsigned: await failureOf(verify(whole.link, { keys: [read('k.pub')] })),
    inspected: (await inspect(firmware)).kind,
    reported: (await report(firmware, { keys: [read('k.pub')], files: [whole.fuse, whole.optimize] })).chain,
    progressed: stages.has('optimize') && stages.has('transcode'),
    aborted: await failureOf(
      build([read('gauge.wat')], { ...options, signal: stop.signal, onProgress: () => stop.abort() }),
    ),
    // @ts-expect-error The types know the options, and are not `any`.
    mistyped: await failureOf(optimize(read('k'), { unsigned: true, goal: 'fast' })),
  }),
);
