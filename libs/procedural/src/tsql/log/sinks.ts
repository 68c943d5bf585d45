import { appendFileSync } from 'node:fs';
import { escapeText } from '../xml/documents.ts';
import { xmlName } from '../xml/for-xml.ts';

interface Occurrence {
  readonly time: Date;
  readonly database: string | undefined;
  /** Absent outside any routine. */
  readonly procedure: string | undefined;
  readonly parameters: Readonly<Record<string, string | null>>;
}

export interface ErrorRecord extends Occurrence {
  readonly event: 'error';
  readonly message: string;
  readonly number: number;
  readonly severity: number;
  readonly state: number;
  readonly line: number | undefined;
  /** From the routine where it arose out to the batch, as in `restock line 3`. */
  readonly stack: readonly string[];
}

export type LogRecord =
  | ErrorRecord
  | (Occurrence & { readonly event: 'entry' })
  | (Occurrence & { readonly event: 'exit'; readonly durationMs: number; readonly message?: string });

/** Where the error log goes. */
export interface LogSink {
  write(records: readonly LogRecord[]): void;
  flush?(): void;
  close?(): void;
}

export type LogFormat = 'json' | 'xml' | 'text';

export function xmlElements(fields: object): string {
  const element = ([name, value]: [string, unknown]): string => {
    if (value === undefined || value === null) return '';
    const text = value instanceof Date ? value.toISOString() : Array.isArray(value) ? value.join(', ') : value;
    const content = typeof text === 'object' ? xmlElements(text) : escapeText(String(text)).replaceAll('\n', '&#x0A;');
    return `<${xmlName(name)}>${content}</${xmlName(name)}>`;
  };
  return Object.entries(fields).map(element).join('');
}

/** Always one line, whatever the message holds. */
export function formatRecord(record: LogRecord, format: LogFormat): string {
  if (format === 'json') return JSON.stringify(record);
  if (format === 'xml') return xmlElements({ record });
  const { time, event, ...rest } = record;
  const fields = Object.entries(rest).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${JSON.stringify(value)}`],
  );
  return [time.toISOString(), event, ...fields].join(' ');
}

/** Appends a line for each record. Only the program that embeds the engine can make one: no SQL does. */
export function fileSink(path: string, format: LogFormat = 'json'): LogSink {
  const append = (text: string): void => appendFileSync(path, text, { mode: 0o600 });
  append('');
  return { write: (records) => append(records.map((record) => `${formatRecord(record, format)}\n`).join('')) };
}

/** For a logger such as pino's. */
export function structuredSink(logger: Record<'error' | 'debug', (fields: object, message: string) => void>): LogSink {
  return {
    write(records) {
      for (const record of records)
        logger[record.event === 'error' ? 'error' : 'debug'](record, `T-SQL ${record.event}`);
    },
  };
}

/** Without any, it drops every record. One that fails does not keep the rest from being written. */
export function multiSink(...sinks: readonly LogSink[]): LogSink {
  const each = (act: (sink: LogSink) => void): void => {
    const failures: unknown[] = [];
    for (const sink of sinks) {
      try {
        act(sink);
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  };
  return {
    write: (records) => each((sink) => sink.write(records)),
    flush: () => each((sink) => sink.flush?.()),
    close: () => each((sink) => sink.close?.()),
  };
}

/** Holds records until there are `size`, the oldest has waited `intervalMs`, or it is flushed or closed. */
export function bufferedSink(inner: LogSink, { size = 100, intervalMs = 1000 } = {}): LogSink {
  const held: LogRecord[] = [];
  let timer: NodeJS.Timeout | undefined;
  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    if (held.length > 0) inner.write(held.splice(0));
    inner.flush?.();
  };
  const flushLater = (): void => {
    try {
      flush();
    } catch (error) {
      process.emitWarning(`The T-SQL error log could not be written: ${(error as Error).message}`);
    }
  };
  return {
    write(records) {
      if (held.push(...records) >= size) flush();
      else timer ??= setTimeout(flushLater, intervalMs).unref();
    },
    flush,
    close() {
      flush();
      inner.close?.();
    },
  };
}
