import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const command = fileURLToPath(new URL('../../packages/cli/bin/ingot.js', import.meta.url));

/** Runs the command to its end, with the flags that keep Node among the declared files. */
export function ingot(args, options) {
  const result = spawnSync(process.execPath, [...process.execArgv, command, ...args], { stdio: 'inherit', ...options });
  if (result.error) throw result.error;
  return { ...result, status: result.status ?? 1 };
}
