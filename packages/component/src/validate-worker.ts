import { parentPort, workerData } from 'node:worker_threads';
import { $init, generate } from '@bytecodealliance/jco-transpile/component';

/** jco validates only on the way to generating bindings. Just the errors that give an offset are the validator's. */
function findFault(bytes: Uint8Array): string | undefined {
  try {
    generate(bytes, { name: 'component', noTypescript: true });
    return undefined;
  } catch (error) {
    return /[^\n]*\(at offset 0x[0-9a-f]+\)/.exec(String(error))?.[0].trim();
  }
}

await $init;
parentPort?.postMessage(findFault(workerData));
