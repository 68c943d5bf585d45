import { type Engine, paddingFormatter, type ResultColumn, SqlError } from '@rowhouse/sql';
import { bitBytes, type Integer, type Value } from '@rowhouse/values';
import { type ConnectionOptions, createConnection, type FieldPacket } from 'mysql2';
import { type Answer, type Cell, outcomeOf, type ScriptCase } from './sql-script-format.ts';

export interface ScriptConnection {
  run(sql: string): Promise<Answer>;
  close(): Promise<void>;
}

export type Connector = (database?: string) => ScriptConnection;

interface Collected {
  readonly names: string[];
  readonly rows: Cell[][];
}

function cellOf(value: Value, { type }: ResultColumn): Cell {
  if (value === null || value instanceof Uint8Array) return value;
  return type.kind === 'bit' ? bitBytes(value as Integer, type.width) : Buffer.from(paddingFormatter(type)(value));
}

/** Sessions of an engine in this process. */
export function engineConnector(engine: Engine): Connector {
  return (database) => {
    const session = engine.openSession({ database });
    return {
      close: () => session.close(),
      async run(sql) {
        const results: Collected[] = [];
        let columns: readonly ResultColumn[] = [];
        try {
          await session.runScript(sql, {
            columns(started) {
              columns = started;
              results.push({ names: started.map(({ name }) => name), rows: [] });
            },
            rows: (batch) =>
              void results.at(-1)?.rows.push(...batch.map((row) => columns.map((column, i) => cellOf(row[i], column)))),
            outcome() {},
          });
          return { results };
        } catch (error) {
          if (!(error instanceof SqlError)) throw error;
          return { results, error };
        }
      },
    };
  };
}

/** Connections as `root` to a server on loopback that speaks MySQL's protocol. */
export function mysqlConnector(port: number, options: ConnectionOptions = {}): Connector {
  return (database) => {
    const client = createConnection({
      host: '127.0.0.1',
      port,
      user: 'root',
      database,
      ...options,
      rowsAsArray: true,
      typeCast: (field) => field.buffer(),
    });
    return {
      close: () => client.promise().end(),
      run: (sql) =>
        new Promise((resolve) => {
          const results: Collected[] = [];
          client
            .query(sql)
            .on(
              'fields',
              (fields: unknown) =>
                fields && results.push({ names: (fields as FieldPacket[]).map(({ name }) => name), rows: [] }),
            )
            .on('result', (row) => Array.isArray(row) && results.at(-1)?.rows.push(row))
            .on('error', ({ errno, message }) => {
              // Some servers send a header before they fail.
              const finished = results.at(-1)?.rows.length === 0 ? results.slice(0, -1) : results;
              resolve({ results: finished, error: { code: errno ?? 'lost', message } });
            })
            .on('end', () => resolve({ results }));
        }),
    };
  };
}

/** Each connection to a database first sets `@@dialect`. */
export function inDialect(dialect: string, connect: Connector): Connector {
  return (database) => {
    const { run, close } = connect(database);
    const switched = Promise.resolve(database && run(`SET @@dialect = '${dialect}'`));
    return { close, run: (sql) => switched.then(() => run(sql)) };
  };
}

/** Runs a case in a new database, and gives each step's outcome and error message. */
export async function runCase(
  { steps }: ScriptCase,
  connect: Connector,
): Promise<{ outcome: string[]; message?: string }[]> {
  const administrator = connect();
  for (const sql of ['DROP DATABASE IF EXISTS cases', 'CREATE DATABASE cases']) {
    const { error } = await administrator.run(sql);
    if (error) throw new Error(`${sql}: ${error.message}`);
  }
  await administrator.close();
  const connections = new Map<string, ScriptConnection>();
  const outcomes = [];
  try {
    for (const { connection = 'a', sql } of steps) {
      const open = connections.get(connection) ?? connect('cases');
      connections.set(connection, open);
      const answer = await open.run(sql);
      outcomes.push({ outcome: outcomeOf(sql, answer), message: answer.error?.message });
    }
    return outcomes;
  } finally {
    for (const open of connections.values()) await open.close();
  }
}
