// Feeds the inputs from `first` on to their targets. Input N of a seed is always the same, whichever run makes it.
import { parentPort, workerData } from 'node:worker_threads';
import { formatDiagnostic, IngotError } from '@ingot/diagnostics';
import { randomSource } from '../fuzz/generate.js';

const { targetsUrl, seeds, seed, first, end, only } = workerData;
const targets = await (await import(targetsUrl)).targetsOf(seeds);
const rota = Object.entries(targets).flatMap(([name, { share }]) =>
  Array(!only || only === name ? share : 0).fill(name),
);

async function attempt(target, input, random) {
  let outcome = 'refused';
  try {
    await target.read(input);
    outcome = 'accepted';
    if (!random.chance(target.onward ?? 0)) return { outcome };
    outcome = 'went on';
    await target.goOn(input, random);
    return { outcome };
  } catch (error) {
    if (!(error instanceof IngotError) || error.exitStatus === 3)
      return { outcome, fault: (error.cause ?? error).stack ?? `${error}` };
    const text = formatDiagnostic(error);
    const isUseless = /\[object |\bundefined\b|\bNaN\b/.test(
      text.replace(/`.*?`|received \w+|undefined (reference|symbol)/g, ''),
    );
    return { outcome, fault: isUseless ? `a message that says nothing: ${text}` : undefined };
  }
}

for (let index = first; index < end; index++) {
  const random = randomSource(Math.imul(seed, 0x1000193) + index);
  const name = random.pick(rota);
  const input = targets[name].make(random);
  parentPort.postMessage({ starting: { index, name, input: new Uint8Array(input) } });
  const startedAt = performance.now();
  const result = await attempt(targets[name], input, random);
  parentPort.postMessage({ ...result, milliseconds: performance.now() - startedAt });
}
parentPort.postMessage({ finished: true });
