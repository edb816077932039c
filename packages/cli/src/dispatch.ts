import { formatDiagnostic, IngotError, internalError, printable } from '@ingot/diagnostics';
import yargs from 'yargs';
import type { Session } from './commands/command.js';
import { commands } from './commands/index.js';
import { type LogLevel, logLevels, openLog } from './log.js';
import { version } from './version.js';

/** Parses a command line, runs its command, and gives the exit status. */
export async function dispatch(args: readonly string[]): Promise<number> {
  let logLevel: LogLevel = 'warn';
  const log = openLog(() => logLevel);
  let json = false;
  const session: Session = {
    log,
    result: (value, lines) =>
      void process.stdout.write(`${json ? JSON.stringify(value, undefined, 2) : lines.map(printable).join('\n')}\n`),
  };

  let status = 0;
  // yargs would read -Os as two flags.
  const parser = yargs(args.flatMap((arg) => (/^-O.$/.test(arg) ? ['-O', arg[2]] : [arg])))
    .scriptName('ingot')
    .locale('en')
    .version(version)
    .parserConfiguration({
      'greedy-arrays': false,
      'dot-notation': false,
      'boolean-negation': false,
      'parse-positional-numbers': false,
    })
    .option('json', { type: 'boolean', describe: 'print the result, or the error, as JSON' })
    .option('log-level', {
      choices: logLevels,
      default: 'warn',
      describe: 'what to log to standard error',
    })
    .middleware((flags) => {
      json = flags.json === true;
    }, true)
    .check((flags, options) => {
      const lists = (options as unknown as { array: string[] }).array;
      const repeated = Object.keys(flags).find(
        (name) => Array.isArray(flags[name]) && name !== '_' && !/[A-Z]./.test(name) && !lists.includes(name),
      );
      if (repeated) throw usageError(`${repeated.length > 1 ? '--' : '-'}${repeated} is given more than once`);
      logLevel = flags.logLevel as LogLevel;
      return true;
    })
    .demandCommand(1, 'name a command')
    .recommendCommands()
    .strict()
    .wrap(Math.min(process.stdout.columns ?? 120, 120))
    .exitProcess(false)
    .fail((message, error) => {
      throw error && error.name !== 'YError' ? error : usageError(message ?? error.message);
    });
  for (const each of commands) {
    each.register(parser, async (action) => {
      const outcome = await action(session);
      status = typeof outcome === 'number' ? outcome : 0;
    });
  }

  try {
    await parser.parseAsync();
    return status;
  } catch (thrown) {
    const error = thrown instanceof IngotError ? thrown : internalError(String(thrown), thrown);
    log.debug({ err: error.cause ?? error }, 'failed');
    process.stderr.write(`${formatDiagnostic(error)}\n`);
    if (json)
      session.result({ error: { code: error.code, message: error.message, notes: error.notes, help: error.help } }, []);
    return error.exitStatus;
  }
}

function usageError(message: string): IngotError {
  const [first, ...notes] = message.split('\n').map((line) => line.trim());
  return new IngotError('usage', first, { notes, help: 'see `ingot --help`' });
}
