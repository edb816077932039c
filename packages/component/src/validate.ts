import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { IngotError } from '@ingot/diagnostics';
import { validateModule } from '@ingot/wasm';
import type { Component } from './definitions.js';

/** Core modules go to our own validator, and the component around them to wasm-tools'. */
export async function validateComponent(component: Component, bytes: Uint8Array): Promise<void> {
  validateModules(component);
  // A panic spoils wasm-tools' instance, so each component gets a worker of its own.
  const worker = new Worker(new URL('./validate-worker.js', import.meta.url), { workerData: bytes, stderr: true });
  const [fault] = (await once(worker, 'message')) as [string | undefined];
  await worker.terminate();
  if (fault) throw new IngotError('invalid-component', fault);
}

function validateModules({ definitions }: Component): void {
  for (const definition of definitions) {
    if (definition.kind === 'core-module') validateModule(definition.module);
    if (definition.kind === 'component') validateModules(definition.component);
  }
}
