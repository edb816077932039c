import { version } from './version.js';

/** Runs the `ingot` command, and gives its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // Build systems ask for the version often, and it needs not even the parser.
  if (args.length === 1 && args[0] === '--version') {
    process.stdout.write(`${version}\n`);
    return 0;
  }
  const { dispatch } = await import('./dispatch.js');
  return dispatch(args);
}
