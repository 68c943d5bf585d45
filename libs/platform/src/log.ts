import { type Logger, pino } from 'pino';
import type { Config } from './config/config.ts';

const dropLine = (): void => {};

/** Logs to standard output. Pino's own writer would end the process on a full disk. */
export function openLog({ logLevel }: Pick<Config, 'logLevel'>): Logger {
  process.stdout.off('error', dropLine).on('error', dropLine);
  return pino({ level: logLevel }, process.stdout);
}
