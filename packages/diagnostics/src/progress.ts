export type Stage = 'fuse' | 'optimize' | 'transcode' | 'link';

export interface ProgressEvent {
  readonly stage: Stage | 'prove';
  readonly done: number;
  readonly total: number;
}

/** How a caller watches and stops a stage. Neither changes a byte of its output. */
export interface Observer {
  readonly onProgress?: (event: ProgressEvent) => void;
  readonly signal?: AbortSignal;
}
