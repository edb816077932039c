import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { root } from '../../tools/run.js';
import { userFolders } from './user-folders.js';

const scratchRoot = mkdtempSync(join(process.env.INGOT_TEST_SCRATCH ?? tmpdir(), 'ingot-test-'));
process.on('exit', () => rmSync(scratchRoot, { recursive: true, force: true }));

/** A new, empty folder that goes when the process ends. */
export function scratchFolder() {
  mkdirSync(scratchRoot, { recursive: true });
  return mkdtempSync(join(scratchRoot, 'case-'));
}

/** Runs a command to its end. A command that is missing rejects; one that outlasts `timeout` has the status null. */
export function execute(command, args, { input = '', ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { timeout: 280_000, killSignal: 'SIGKILL', ...options });
    const [stdout, stderr] = [[], []];
    child.stdout.on('data', (chunk) => stdout.push(chunk));
    child.stderr.on('data', (chunk) => stderr.push(chunk));
    child.stdin.on('error', () => {}).end(input);
    child.on('error', reject);
    child.on('close', (status) =>
      resolve({ status, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() }),
    );
  });
}

/** Gives the output of a command that must succeed. */
export async function mustRun(command, args, options) {
  const { status, stdout, stderr } = await execute(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}:\n${stderr}${stdout}`);
  return stdout;
}

/** The real command, with a configuration folder that is not the user's. */
export function ingot(args, options = {}) {
  const env = {
    ...process.env,
    ...userFolders,
    ...options.env,
  };
  return execute(process.execPath, [join(root, 'packages/cli/bin/ingot.js'), ...args], { ...options, env });
}

export const jco = join(root, 'node_modules/.bin/jco');
