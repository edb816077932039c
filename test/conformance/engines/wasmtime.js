import { fileURLToPath } from 'node:url';
import { pythonBin } from '../../../tools/setup.js';
import { mustRun } from '../../support/process.js';

const script = fileURLToPath(new URL('./run-on-wasmtime.py', import.meta.url));

/**
 * Each job is `{ wasm, actions }`: a module or component, and the `{ name, args }` to call in turn on one instance.
 * Gives `{ outcomes, stdout }` for each job. An outcome is `{ values }`, `{ trap }` or `{ crash }`.
 */
export async function runOnWasmtime(jobs) {
  const input = JSON.stringify(jobs.map((job) => ({ ...job, wasm: Buffer.from(job.wasm).toString('base64') })));
  return JSON.parse(await mustRun(`${pythonBin}/python`, [script], { input }));
}
