// vitest ends its workers without letting them clean up, so all their temporary files go in one folder, removed here.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'ingot-tests-'));
  process.env.INGOT_TEST_SCRATCH = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
