// Runs SQL scripts in PostgreSQL's dialect.
import { fieldsOf, type PostgresColumn, PostgresConversation } from '@rowhouse/procedural/postgres';
import { type Engine, SqlError } from '@rowhouse/sql';
import pg from 'pg';
import type { Cell } from './sql-script-format.ts';
import type { Connector } from './sql-servers.ts';

const cellOf = (text: string | null): Cell => (text === null ? null : Buffer.from(text));

/** Sessions of an engine in this process. The statements of one step are one transaction, as in a simple query. */
export function conversationConnector(engine: Engine): Connector {
  return (database) => {
    const session = engine.openSession({ database });
    let notices: { severity: string; message: string }[] = [];
    const conversation = new PostgresConversation(session, (notice) => notices.push(notice));
    return {
      close: () => session.close(),
      async run(sql) {
        const results: { names: string[]; rows: Cell[][] }[] = [];
        let columns: PostgresColumn[] = [];
        notices = [];
        try {
          const statements = conversation.parse(sql);
          for (const statement of statements) {
            const sink: Parameters<PostgresConversation['execute']>[2] = {
              columns(started) {
                columns = started;
                results.push({ names: started.map(({ name }) => name), rows: [] });
              },
              rows: (batch) =>
                void results
                  .at(-1)
                  ?.rows.push(
                    ...batch.map((row) =>
                      columns.map(({ toText }, at) => cellOf(row[at] === null ? null : toText(row[at]))),
                    ),
                  ),
            };
            await conversation.execute(statement, [], sink, statements.length > 1);
          }
          await conversation.sync();
          return { notices, results: results.filter(({ names }) => names.length > 0) };
        } catch (error) {
          if (!(error instanceof SqlError)) throw error;
          conversation.fail();
          return { notices, results: [], error: fieldsOf(error) };
        }
      },
    };
  };
}

/** Connections as `postgres` to a server on loopback that speaks PostgreSQL's protocol. */
export function postgresConnector(port: number): Connector {
  return (database = 'postgres') => {
    const client = new pg.Client({
      host: '127.0.0.1',
      port,
      user: 'postgres',
      database,
      types: { getTypeParser: () => String },
    });
    const connected = client.connect();
    let notices: { severity: string; message: string }[] = [];
    client.on('notice', ({ severity = '', message = '' }) => notices.push({ severity, message }));
    return {
      close: () => client.end(),
      async run(text) {
        await connected;
        notices = [];
        try {
          const all = [await client.query({ text, rowMode: 'array' })].flat().filter(({ fields }) => fields.length > 0);
          return {
            notices,
            results: all.map(({ fields, rows }) => ({
              names: fields.map(({ name }) => name),
              rows: rows.map((row) => row.map(cellOf)),
            })),
          };
        } catch (error) {
          if (!(error instanceof pg.DatabaseError)) throw error;
          return { notices, results: [], error: { code: error.code ?? 'lost', message: error.message } };
        }
      },
    };
  };
}
