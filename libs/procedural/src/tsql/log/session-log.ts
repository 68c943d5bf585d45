import type { StatementContext } from '@rowhouse/sql';
import { TsqlError } from '../errors.ts';
import type { Invocation } from '../runtime/invocation.ts';
import { publishedText } from '../types/published-text.ts';
import type { ErrorRecord, LogRecord, LogSink } from './sinks.ts';

export interface ErrorLogSettings {
  readonly sink?: LogSink;
  /** In each session's current database, until the session names another. */
  readonly table?: ErrorTable;
  /** Records each routine's entry and exit too. */
  readonly trace?: boolean;
}

export interface ErrorTable {
  readonly name: string;
  /** Columns that are not named after their field. An empty name leaves the field out. */
  readonly columns?: Readonly<Record<string, string | undefined>>;
  /** Of the parameters. JSON when absent. */
  readonly format?: 'json' | 'xml';
}

const LONGEST_PARAMETER = 4000;
const MOST_PENDING = 1000;

export const settingsByServer: WeakMap<object, ErrorLogSettings> = new WeakMap();

function parametersOf({ routine, cells }: Invocation): Record<string, string | null> {
  const scalars = routine?.parameters.filter(({ isTable }) => !isTable) ?? [];
  return Object.fromEntries(
    scalars.map(({ name, slot, type }) => {
      const { value } = cells[slot];
      return [name.slice(1), value === null ? null : publishedText(type)(value).slice(0, LONGEST_PARAMETER)];
    }),
  );
}

/** Tells the server's sink, and the session's table, of each error as it arises, caught or not. */
export class SessionLog {
  ownTable: ErrorTable | undefined;
  /** Records wait for the table until no transaction is open, so that no rollback takes them. */
  pending: ErrorRecord[] = [];
  /** Prints each statement's place as it is reached. */
  debug = false;
  readonly #context: StatementContext;

  constructor(context: StatementContext) {
    this.#context = context;
  }

  get table(): ErrorTable | undefined {
    return this.ownTable ?? settingsByServer.get(this.#context.server)?.table;
  }

  #occurrence(invocation: Invocation): Omit<LogRecord, 'event'> {
    return {
      time: new Date(),
      database: this.#context.database,
      procedure: invocation.routine?.name,
      parameters: parametersOf(invocation),
    };
  }

  #send(record: LogRecord): void {
    try {
      settingsByServer.get(this.#context.server)?.sink?.write([record]);
    } catch (error) {
      process.emitWarning(`The T-SQL error log could not be written: ${(error as Error).message}`);
    }
  }

  error({ text: message, number, severity, state, line }: TsqlError, invocation: Invocation): void {
    if (!this.table && !settingsByServer.has(this.#context.server)) return;
    const stack = invocation.chain.flatMap(({ routine, operation }) =>
      operation ? [`${routine?.name ?? 'batch'} line ${operation.line}`] : [],
    );
    const record: ErrorRecord = {
      event: 'error',
      ...this.#occurrence(invocation),
      message,
      number,
      severity,
      state,
      line,
      stack,
    };
    this.#send(record);
    if (this.table && this.pending.length < MOST_PENDING) this.pending.push(record);
  }

  /** Gives what records the exit, if calls are traced. */
  entry(invocation: Invocation): ((failure: unknown) => void) | undefined {
    if (!invocation.routine || !settingsByServer.get(this.#context.server)?.trace) return undefined;
    const started = performance.now();
    this.#send({ event: 'entry', ...this.#occurrence(invocation) });
    return (failure) => {
      const message = failure instanceof TsqlError ? failure.text : undefined;
      this.#send({ event: 'exit', ...this.#occurrence(invocation), durationMs: performance.now() - started, message });
    };
  }
}
