/** What each thread of the pool runs. */
import { deserialize } from 'node:v8';
import { withSolver } from '@ingot/smt';
import { type Job, type JobResult, proveJob, type Setting } from './job.js';

export interface Message {
  /** A setting is shared, not sent, and is unpacked only when its digest is new. */
  readonly setting: { readonly digest: string; readonly bytes: Uint8Array };
  readonly job: Job;
}

let latest: { digest: string; setting: Setting } | undefined;

export default function work({ setting: { digest, bytes }, job }: Message): Promise<JobResult> {
  if (latest?.digest !== digest) latest = { digest, setting: deserialize(Buffer.from(bytes)) };
  const { setting } = latest;
  return withSolver((solver) => proveJob(setting, job, solver));
}
