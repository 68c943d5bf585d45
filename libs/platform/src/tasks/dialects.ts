import { DIALECTS, type DialectName, type ResultSink, type Session, type SqlError } from '@rowhouse/sql';
import { scriptStatements } from '@rowhouse/tabular';

export interface UsersSql {
  readonly sql: string;
  readonly dialect?: DialectName;
}

/** Text that is stored alone, as a check or a saved query is, names its dialect in its first line. */
const NAMED_DIALECT = /^\s*--[ \t]*dialect:[ \t]*(\w+)/i;

export async function enterDialect(session: Session, { sql, dialect }: UsersSql): Promise<void> {
  const named = NAMED_DIALECT.exec(sql)?.[1].toLowerCase();
  const chosen = dialect ?? DIALECTS.find((each) => each === named);
  if (chosen) await session.query(`SET @@dialect = '${chosen}'`);
}

/** Runs a script in its dialect. Those beside MySQL's are first split as their own clients split them, as at `GO`. */
export async function runUsersScript(session: Session, script: UsersSql, sink: ResultSink): Promise<void> {
  await enterDialect(session, script);
  if (session.context.dialect === 'mysql') return session.runScript(script.sql, sink);
  for await (const { text } of scriptStatements(session, [script.sql])) await session.runScript(text, sink);
}

/** Commits whatever users' SQL left open. In T-SQL, COMMIT fails when nothing is. */
export async function commitScript(session: Session): Promise<void> {
  const { dialect, transaction } = session.context;
  if (dialect !== 'tsql' || transaction.lasting) await session.query('COMMIT');
}

/** Whether a statement failed because it writes, and the session may only read. The second number is T-SQL's. */
export const isRefusedWrite = ({ code }: SqlError): boolean => code === 1290 || code === 3906;
