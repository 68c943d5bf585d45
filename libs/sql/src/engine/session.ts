import { type Integer, NULL_TYPE, type Row } from '@rowhouse/values';
import { LRUCache } from 'lru-cache';
import { SqlError, wrongArguments } from '../errors.ts';
import { Suspension, type TypedValue } from '../source/index.ts';
import { drive, type ResultSink } from './drive.ts';
import type { ResultColumn } from './execution.ts';
import { type Parameter, typedParameter } from './parameters.ts';
import type { PreparedStatement } from './prepared-statement.ts';
import { compiledForm } from './run-statement.ts';
import type { StatementContext } from './statement-context.ts';
import { timeLimitOf } from './time-limit.ts';

export interface QueryResult {
  /** Empty for a statement that returns no rows. */
  readonly columns: readonly ResultColumn[];
  readonly rows: Row[];
  readonly affectedRows: number;
  readonly insertId: Integer;
}

const CACHED_STATEMENTS = 200;
const LONGEST_CACHED_TEXT = 8192;

/** One connection to an engine. It runs one statement at a time: later calls wait for earlier ones. */
export class Session {
  readonly context: StatementContext;
  /** Statements by their text, so that one sent again is neither parsed nor planned again. */
  readonly #recent = new LRUCache<string, PreparedStatement>({ max: CACHED_STATEMENTS });
  #recentSettings = 0;
  #running: Promise<void> | undefined;
  #closed = false;

  constructor(context: StatementContext) {
    this.context = context;
  }

  #parse(sql: string, offset: number): PreparedStatement {
    if (offset > 0 || sql.length > LONGEST_CACHED_TEXT) return this.context.parse(sql, offset);
    if (this.#recentSettings !== this.context.settingsVersion) this.#recent.clear();
    this.#recentSettings = this.context.settingsVersion;
    let prepared = this.#recent.get(sql);
    if (!prepared) {
      prepared = this.context.parse(sql);
      this.#recent.set(sql, prepared);
    }
    return prepared;
  }

  /** Parses exactly one statement, which may hold `?` marks. */
  prepare(sql: string): PreparedStatement {
    const prepared = this.#parse(sql, 0);
    if (prepared.next === undefined) return prepared;
    const rest = sql.slice(prepared.next).trimStart().slice(0, 80);
    throw new SqlError(
      1064,
      `You have an error in your SQL syntax; only one statement may be sent at a time, near '${rest}'`,
    );
  }

  /** A query's columns, as far as they are known without its parameters. Call it only while the session is idle. */
  async describe(prepared: PreparedStatement): Promise<readonly ResultColumn[]> {
    if (prepared.statement.kind !== 'query' && this.context.dialect === 'mysql') return [];
    if (!this.context.transaction.started) await this.context.source.beforeTransaction?.();
    return this.#describe(prepared);
  }

  #describe(prepared: PreparedStatement): readonly ResultColumn[] | Promise<readonly ResultColumn[]> {
    const { context } = this;
    context.parameterTypes = prepared.compilation?.parameterTypes ?? new Array(prepared.parameterCount).fill(NULL_TYPE);
    context.parameters = new Array(prepared.parameterCount).fill(null);
    try {
      return compiledForm(context, prepared).columns ?? [];
    } catch (error) {
      if (error instanceof Suspension) return error.resumed.then(() => this.#describe(prepared));
      // A table function or AS OF may need a parameter's value. Any real fault shows again when the statement runs.
      if (prepared.parameterCount > 0 && error instanceof SqlError) return [];
      throw error;
    } finally {
      if (!context.transaction.started) context.transaction.dropSnapshot();
    }
  }

  /** Streams one statement's results into `sink`. */
  run(prepared: PreparedStatement, parameters: readonly TypedValue[], sink: ResultSink): Promise<void> {
    const previous = this.#running;
    const start = (): Promise<void> => this.#run(prepared, parameters, sink);
    const running = (previous ? previous.then(start, start) : start()).finally(() => {
      if (this.#running === running) this.#running = undefined;
    });
    this.#running = running;
    return running;
  }

  async #run(prepared: PreparedStatement, parameters: readonly TypedValue[], sink: ResultSink): Promise<void> {
    const { context } = this;
    const { statement } = prepared;
    if (this.#closed) throw new SqlError(1927, 'The session is closed', '70100');
    if (parameters.length !== prepared.parameterCount) {
      throw wrongArguments(
        `the statement: it has ${prepared.parameterCount} ? marks, and was given ${parameters.length} values`,
      );
    }
    if (statement.kind !== 'show' || statement.subject.kind !== 'warnings') context.diagnostics.clear();
    const now = Date.now();
    const timeLimit = timeLimitOf(prepared.text, Number(context.variable('max_execution_time')));
    context.activity = { sql: prepared.text, since: now };
    context.statementId++;
    context.statementTime = now * 1000;
    context.programDeadline = timeLimit > 0 ? now + timeLimit : Number.POSITIVE_INFINITY;
    // MySQL limits only queries.
    const limited = statement.kind === 'query' || context.dialect !== 'mysql';
    context.deadline = limited ? context.programDeadline : Number.POSITIVE_INFINITY;
    const wasInTransaction = context.transaction.explicit;
    context.server.counters.Questions++;
    try {
      await drive(context, context.run(prepared, parameters), sink);
    } catch (error) {
      context.server.counters.Query_errors++;
      context.rowCount = -1;
      // A recursion limit deep in a parser or a plan must not read as a fault of the server.
      const failure =
        error instanceof RangeError
          ? new SqlError(1436, `The statement is too large or too deep: ${error.message}`)
          : error;
      // A program that was stopped cannot end the transaction that it began.
      const wasStopped = context.interruption !== undefined || Date.now() >= context.deadline;
      if (wasStopped && !wasInTransaction && context.transaction.explicit) context.transaction.rollback();
      if (failure instanceof SqlError) context.warn(failure.code, failure.message, 'Error');
      throw failure;
    } finally {
      const since = Date.now();
      context.server.counters.Query_time_ms += since - now;
      context.activity = { since };
      context.interruption = undefined;
      context.pendingSleepMs = 0;
    }
  }

  /** Streams the results of statements separated by `;`, and stops at the first that fails. */
  async runScript(sql: string, sink: ResultSink): Promise<void> {
    for (let offset: number | undefined = 0; offset !== undefined; ) {
      const prepared = this.#parse(sql, offset);
      await this.run(prepared, [], sink);
      offset = prepared.next;
    }
  }

  /** Runs a script, or one statement with parameters, and collects every result in memory. */
  async queryAll(sql: string, parameters?: readonly Parameter[]): Promise<QueryResult[]> {
    const results: QueryResult[] = [];
    const sink: ResultSink = {
      columns: (columns) => void results.push({ columns, rows: [], affectedRows: 0, insertId: 0 }),
      outcome: ({ affectedRows, insertId = 0 }) => void results.push({ columns: [], rows: [], affectedRows, insertId }),
      rows(batch) {
        const { rows } = results[results.length - 1];
        for (const row of batch) rows.push(row);
      },
    };
    await (parameters ? this.run(this.prepare(sql), parameters.map(typedParameter), sink) : this.runScript(sql, sink));
    return results;
  }

  /** As `queryAll`, giving the last result that has columns, or else the last one. */
  async query(sql: string, parameters?: readonly Parameter[]): Promise<QueryResult> {
    const results = await this.queryAll(sql, parameters);
    return results.findLast((result) => result.columns.length > 0) ?? results[results.length - 1];
  }

  /** Stops the running statement, which then fails with error 1317. */
  cancel(): void {
    this.context.interrupt();
  }

  /** Cancels what is running, and rolls back what is not committed. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.cancel();
    // Its failure went to its own caller.
    await this.#running?.catch(() => {});
    const { context } = this;
    context.transaction.close();
    context.locks.releaseAll();
    context.source.close?.();
    context.server.sessions.delete(context.connectionId);
  }
}
