import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../tools/run.js';
import { execute } from '../support/process.js';
import { workspace } from '../support/workspace.js';

// Outside the sandbox, an action sees every file at the top of the workspace.
test("an action does not read the workspace's ingot.toml", async () => {
  const space = workspace({ 'm.wasm': Buffer.from('\0asm\x01\0\0\0'), 'ingot.toml': 'version = 1\nhandles = 0' });
  const args = ['fuse', 'm.wasm', '-o', 'out'];
  expect((await space.run(args)).status).toBe(2);
  const action = await execute(process.execPath, [join(root, 'bazel/scripts/stage.js'), 'report', ...args], {
    cwd: space.cwd,
  });
  expect(action).toMatchObject({ status: 0, stderr: '' });
});
