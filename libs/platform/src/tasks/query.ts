import { type ResultSink, type Session, SqlError } from '@rowhouse/sql';
import { describeType, type Value } from '@rowhouse/values';
import type { TaskContext } from '../workers/task.ts';
import { type Cell, cellFormatter, isBinary } from './cells.ts';
import { isRefusedWrite, runUsersScript, type UsersSql } from './dialects.ts';
import { type Merge, previewMerge } from './merge.ts';
import { confinedTo, type Stores, withStore } from './open.ts';
import { type SessionPlace, withSession } from './sql-session.ts';

export interface QueryLimits {
  readonly rows: number;
  readonly characters: number;
  readonly binary: 'placeholder' | 'hex';
}

export interface QueryOutcome {
  readonly columns: readonly { name: string; type: string; isPrimaryKey: boolean; sourceTable: string | null }[];
  readonly rows: readonly Cell[][];
  /** `not_workspace` is for a statement that would write. */
  readonly status: 'success' | 'error' | 'timeout' | 'row_limit' | 'not_workspace';
  readonly message: string;
  readonly warnings: readonly string[];
}

export type Query = Stores & Pick<SessionPlace, 'name' | 'revision'> & UsersSql & { readonly limits: QueryLimits };

/** Stops a statement once its result is as large as it may be. */
class Full extends Error {}

/** The last result set of a script. A fault in the SQL is an outcome, not an error. */
async function collect(
  session: Session,
  { limits, ...script }: UsersSql & { limits: QueryLimits },
): Promise<QueryOutcome> {
  let columns: QueryOutcome['columns'] = [];
  let rows: Cell[][] = [];
  let formats: ((value: Value) => Cell)[] = [];
  let characters = 0;
  const sink: ResultSink = {
    outcome() {},
    columns(found) {
      columns = found.map(({ name, type, origin }) => ({
        name,
        type: describeType(type),
        isPrimaryKey: origin?.primaryKey ?? false,
        sourceTable: origin?.table ?? null,
      }));
      formats = found.map(({ type }) =>
        isBinary(type) && limits.binary === 'placeholder'
          ? (value) => (value === null ? null : '<binary>')
          : cellFormatter(type),
      );
      rows = [];
      characters = 0;
    },
    rows(batch) {
      for (const row of batch) {
        if (rows.length === limits.rows) throw new Full(`Only the first ${limits.rows} rows are given.`);
        const cells = formats.map((format, at) => format(row[at]));
        for (const cell of cells) characters += (cell?.length ?? 0) + 4;
        if (characters > limits.characters) throw new Full(`Only ${rows.length} rows fit in one answer.`);
        rows.push(cells);
      }
    },
  };
  const warnings = () =>
    session.context.diagnostics.conditions.filter(({ level }) => level !== 'Error').map(({ message }) => message);
  try {
    await runUsersScript(session, script, sink);
    return { columns, rows, status: 'success', message: '', warnings: warnings() };
  } catch (error) {
    if (error instanceof Full) {
      return {
        columns,
        rows,
        status: 'row_limit',
        message: `${error.message} Narrow the query, or download it as CSV.`,
        warnings: warnings(),
      };
    }
    if (!(error instanceof SqlError)) throw error;
    const failed = { columns: [], rows: [], warnings: [] };
    if (!isRefusedWrite(error)) return { ...failed, status: 'error', message: error.message };
    return {
      ...failed,
      status: 'not_workspace',
      message: 'This statement changes data. Run it in a workspace, or as a SQL write.',
    };
  }
}

export function runQuery(input: Query, context: TaskContext): Promise<QueryOutcome> {
  return withStore(input, (store) => withSession(store, input, context, (session) => collect(session, input)));
}

/** Runs on their side of a merge, or on its result, which is then thrown away. */
export function queryProposal(input: Query & Merge & { merged: boolean }, context: TaskContext): Promise<QueryOutcome> {
  return withStore(input, async (store) => {
    const commit = input.merged ? await previewMerge(store, input, 'query') : input.theirs;
    return confinedTo(store, { ...input, commit }, (confined) =>
      withSession(confined, { ...input, revision: commit }, context, (session) => collect(session, input)),
    );
  });
}
