import { type ResultSink, type Session, SqlError } from '@rowhouse/sql';
import { scriptStatements, TabularError } from '@rowhouse/tabular';
import { commitScript, enterDialect } from './dialects.ts';

const ABOUT_DATABASE = /^(\/\*!\d*\s*)?(use\b|(create|drop)\s+(database|schema)\b)/i;
const INSERTS = /^(insert|replace)\b/i;

/** The database that a statement makes, drops or enters, if that is what it does. */
function databaseNamedBy(session: Session, text: string): string | undefined {
  if (!ABOUT_DATABASE.test(text)) return undefined;
  const { statement } = session.prepare(text);
  if (statement.kind === 'use') return statement.database;
  return statement.kind === 'createDatabase' || statement.kind === 'dropDatabase' ? statement.name : undefined;
}

/**
 * Runs a dump into the session's database, whatever name the dump knew it by. It stops before the statement that
 * would take it past `mostCharacters`.
 */
export async function loadDump(
  session: Session,
  pieces: AsyncIterable<string>,
  mostCharacters = Number.POSITIVE_INFINITY,
): Promise<{ summary: string; notes: string[]; isWhole: boolean }> {
  const { context } = session;
  const ownBranches = `${context.database}/`.toLowerCase();
  let [statements, affected, characters, isBatching] = [0, 0, 0, false];
  let dumped: string | undefined;
  const sink: ResultSink = {
    columns() {},
    rows: () => undefined,
    outcome({ affectedRows }) {
      affected += affectedRows;
    },
  };

  async function run(text: string): Promise<void> {
    const named = databaseNamedBy(session, text);
    if (named !== undefined && !named.toLowerCase().startsWith(ownBranches)) {
      dumped ??= named;
      if (named === dumped) return;
      throw new TabularError(`The file holds two databases, ${dumped} and ${named}. Dump and upload each by itself.`);
    }
    // Committing each of a million one-row INSERTs would write a million versions of the table.
    const inserts = INSERTS.test(text);
    if (isBatching && !inserts) await session.query('COMMIT');
    isBatching &&= inserts;
    if (inserts && context.dialect === 'mysql' && !context.transaction.lasting) {
      await session.query('START TRANSACTION');
      isBatching = true;
    }
    await session.runScript(text, sink);
    statements++;
  }

  async function* inItsDialect(): AsyncGenerator<string> {
    let isFirst = true;
    for await (const piece of pieces) {
      if (isFirst) await enterDialect(session, { sql: piece });
      isFirst = false;
      yield piece;
    }
  }

  for await (const { text, line } of scriptStatements(session, inItsDialect())) {
    characters += text.length;
    if (characters > mostCharacters) break;
    await run(text).catch((error: unknown) => {
      if (!(error instanceof SqlError)) throw error;
      throw new TabularError(`The statement on line ${line} failed. ${error.message}`);
    });
  }
  await commitScript(session);
  const counted = (count: number, noun: string): string =>
    `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
  return {
    summary: `${counted(statements, 'statement')}: ${counted(affected, 'row')} affected.`,
    notes: dumped === undefined ? [] : [`Ran what the file has for the database ${dumped} in this one.`],
    isWhole: characters <= mostCharacters,
  };
}
