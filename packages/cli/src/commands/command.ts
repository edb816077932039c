import type { ArgumentsCamelCase, Argv } from 'yargs';
import type { Log } from '../log.js';

export interface Session {
  readonly log: Log;
  /** Writes a command's result to standard output: as JSON with --json, else as the lines. */
  result(json: unknown, lines: readonly string[]): void;
}

export interface Command {
  register(parser: Argv, run: (action: (session: Session) => Promise<unknown>) => Promise<void>): void;
}

interface Definition<Flags> {
  readonly usage: string;
  readonly summary: string;
  flags(parser: Argv): Argv<Flags> | Promise<Argv<Flags>>;
  /** If it gives a number, that is the exit status. */
  run(flags: ArgumentsCamelCase<Flags>, session: Session): Promise<unknown>;
}

export function command<Flags>({ usage, summary, flags, run }: Definition<Flags>): Command {
  return {
    register: (parser, perform) =>
      void parser.command(usage, summary, flags, (given) => perform((session) => run(given, session))),
  };
}
