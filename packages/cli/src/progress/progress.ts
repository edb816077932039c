/** One line on a terminal that says what is going on, once a command has taken a second. */
import { Worker } from 'node:worker_threads';
import type { ProgressEvent } from '@ingot/diagnostics';
import { StatusLine } from './line.js';
import type { PainterData } from './painter.js';

export interface Progress {
  update(event: ProgressEvent): void;
  /** Erases the line for good. */
  close(): void;
}

const barColumns = 24;

function describe({ stage, done, total }: ProgressEvent): string {
  if (total <= 1) return stage;
  const filled = Math.min(Math.round((barColumns * done) / total), barColumns);
  return `${stage.padEnd(11)}[${'#'.repeat(filled).padEnd(barColumns)}] ${done}/${total}`;
}

/** Undefined unless standard error is a terminal that can erase a line. */
export function showProgress(activity: string): Progress | undefined {
  const { isTTY, columns } = process.stderr;
  if (!isTTY || process.env.TERM === 'dumb') return undefined;
  const line = new StatusLine();
  const workerData: PainterData = {
    cell: line.cell,
    columns: columns || 80,
    activity,
    startedAt: performance.timeOrigin,
  };
  const painter = new Worker(new URL('./painter.js', import.meta.url), { workerData });
  // Progress is a courtesy: it neither keeps the command running nor fails it.
  painter.on('error', () => {}).unref();
  return { update: (event) => painter.postMessage(describe(event)), close: () => line.close() };
}
