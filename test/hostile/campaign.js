// Runs the fuzzer in a worker under caps, and starts another after each input that breaks one.
import { Worker } from 'node:worker_threads';

/**
 * The stack is that of Node's main thread. Resident memory is what the process gains once the worker starts. Time is
 * the process's CPU time, so that a busy machine makes no false find.
 */
export const defaultCaps = { heapMiB: 512, residentMiB: 1536, stackMiB: 1, cpuSeconds: 10 };
/** For an input that waits for ever, and so takes no CPU time. */
const longestWaitSeconds = 300;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Resolves, once the worker has ended, with the index to go on from. */
function runWorker(workerData, caps, record) {
  const resourceLimits = { maxOldGenerationSizeMb: caps.heapMiB, stackSizeMb: caps.stackMiB };
  const worker = new Worker(new URL('worker.js', import.meta.url), { workerData, resourceLimits });
  const residentBefore = process.memoryUsage.rss();
  let [current, watched, ending] = [];
  const stop = (how) => {
    ending ??= { ...how, at: current };
    worker.terminate();
  };
  const watchdog = setInterval(() => {
    if (!current) return;
    if (watched?.input !== current) watched = { input: current, cpu: cpuSeconds(), at: Date.now() };
    if (cpuSeconds() - watched.cpu > caps.cpuSeconds) stop({ fault: `it took over ${caps.cpuSeconds} s` });
    if (Date.now() - watched.at > 1000 * longestWaitSeconds) stop({ fault: 'it waits for ever' });
    if (process.memoryUsage.rss() - residentBefore > caps.residentMiB * 2 ** 20)
      stop({ fault: `it took over ${caps.residentMiB} MiB` });
  }, 50);
  worker.on('message', ({ starting, finished, ...result }) => {
    if (ending) return;
    if (finished) stop({ finished });
    else if (starting) current = starting;
    else {
      record({ ...current, ...result });
      current = undefined;
    }
  });
  return new Promise((resolve, reject) => {
    let crash;
    worker.on('error', (error) => {
      crash = error;
    });
    // By now every message has come, so `current` is the input that the worker died of.
    worker.on('exit', () => {
      clearInterval(watchdog);
      const { finished, at, fault } = ending ?? { at: current, fault: crash?.stack ?? 'it ended its thread' };
      if (finished) return resolve(workerData.end);
      if (!at) return reject(crash ?? new Error('the fuzzer itself stopped'));
      record({ ...at, outcome: 'refused', fault, milliseconds: 0 });
      resolve(at.index + 1);
    });
  });
}

/** Gives counts for each target, and the finds. `targetsUrl` is a module that exports `targetsOf(seeds)`. */
export async function campaign({ targetsUrl, seeds, count, seed = 1, first = 0, only, caps = defaultCaps }) {
  const [counts, finds] = [{}, []];
  const record = ({ index, name, input, outcome, fault, milliseconds }) => {
    counts[name] ??= { inputs: 0, accepted: 0, 'went on': 0, seconds: 0 };
    counts[name].inputs++;
    counts[name].accepted += Number(outcome !== 'refused');
    counts[name]['went on'] += Number(outcome === 'went on');
    counts[name].seconds += milliseconds / 1000;
    if (fault) finds.push({ index, name, input, fault });
  };
  const end = first + count;
  for (let next = first; next < end; )
    next = await runWorker({ targetsUrl: `${targetsUrl}`, seeds, seed, first: next, end, only }, caps, record);
  return { counts, finds };
}
