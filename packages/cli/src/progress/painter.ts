/** The thread that draws progress. A stage may keep the main one for many seconds at a time. */
import { parentPort, workerData } from 'node:worker_threads';
import { StatusLine } from './line.js';

export interface PainterData {
  readonly cell: Int32Array;
  readonly columns: number;
  readonly activity: string;
  readonly startedAt: number;
}

const quietMilliseconds = 1000;
const frameMilliseconds = 200;

let { cell, columns, activity, startedAt } = workerData as PainterData;
const line = new StatusLine(cell);

parentPort?.on('message', (next: string) => {
  activity = next;
});
setInterval(() => {
  const elapsed = Date.now() - startedAt;
  // A line that wrapped could not be erased.
  if (elapsed >= quietMilliseconds) line.draw(`${activity}  ${Math.floor(elapsed / 1000)} s`.slice(0, columns - 1));
}, frameMilliseconds);
