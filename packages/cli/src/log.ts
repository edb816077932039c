import { createRequire } from 'node:module';
import type * as Pino from 'pino';

/** From the most talkative. */
export const logLevels = ['debug', 'info', 'warn'] as const;
export type LogLevel = (typeof logLevels)[number];

export type Log = Readonly<Record<LogLevel, (fields: object, message: string) => void>>;

/** Logs to standard error. Most runs log nothing, and so never load pino. */
export function openLog(threshold: () => LogLevel): Log {
  let logger: Pino.Logger | undefined;
  const at = (level: LogLevel) => (fields: object, message: string) => {
    if (logLevels.indexOf(level) < logLevels.indexOf(threshold())) return;
    logger ??= startPino();
    logger[level](fields, message);
  };
  return { debug: at('debug'), info: at('info'), warn: at('warn') };
}

function startPino(): Pino.Logger {
  const { pino, destination } = createRequire(import.meta.url)('pino') as typeof Pino;
  return pino({ level: 'debug', base: null }, destination({ fd: 2, sync: true }));
}
