import type { Address } from '@rowhouse/chunks';
import { type ResultColumn, type ResultSink, type Session, SqlError } from '@rowhouse/sql';
import { describeType, type Row } from '@rowhouse/values';
import { judgeAssertion } from '@rowhouse/versioned-sql';
import type { Occasion } from '../checks/definitions.ts';
import { type Check, checksAcross, checksFor, definesChecks, type PlannedCheck } from '../checks/plan.ts';
import { PlatformError } from '../errors.ts';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import type { TaskContext } from '../workers/task.ts';
import { type Cell, cellFormatter, truncate } from './cells.ts';
import { definitionsIn } from './check-definitions.ts';
import { enterDialect, isRefusedWrite } from './dialects.ts';
import { type Merge, previewMerge } from './merge.ts';
import { type AtCommit, confinedTo, rootAt, withStore } from './open.ts';
import { withSession } from './sql-session.ts';

const MOST_CHECKS = 2000;
const KEPT_ROWS = 50;
const KEPT_CELL_LENGTH = 500;
/** Of all the rows that one run keeps. */
const KEPT_CHARACTERS = 1_000_000;

interface Answer {
  readonly columns: readonly ResultColumn[];
  readonly count: number;
  readonly rows: readonly Row[];
}

export interface CheckResult extends Omit<PlannedCheck, 'key' | 'fault'> {
  readonly passed: boolean;
  /** Why it failed. */
  readonly message: string | null;
  readonly rowCount: number;
  /** The start of a failed check's result. */
  readonly columns: readonly { readonly name: string; readonly type: string; readonly isPrimaryKey: boolean }[];
  readonly rows: readonly Cell[][];
}

/** A fault in the query is given as its message. */
async function answerTo(session: Session, query: string): Promise<Answer | string> {
  let columns: readonly ResultColumn[] | undefined;
  let count = 0;
  const rows: Row[] = [];
  const sink: ResultSink = {
    outcome() {},
    columns(found) {
      columns = found;
    },
    rows(batch) {
      count += batch.length;
      rows.push(...batch.slice(0, KEPT_ROWS - rows.length));
    },
  };
  const notQuery = 'A check must be one query, which only reads.';
  try {
    await enterDialect(session, { sql: query });
    await session.run(session.prepare(query), [], sink);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    return isRefusedWrite(error) ? notQuery : `The query failed: ${error.message}`;
  }
  return columns ? { columns, count, rows } : notQuery;
}

function resultOf({ key, fault, ...check }: PlannedCheck, answer: Answer | string): CheckResult {
  const bare = { ...check, passed: false, rowCount: 0, columns: [], rows: [] };
  if (typeof answer === 'string') return { ...bare, message: answer.slice(0, 2000).toWellFormed() };
  const { columns, count, rows } = answer;
  const failures = check.assertions.flatMap(
    ({ type, comparator, value }) =>
      judgeAssertion(
        { assertion_type: type, assertion_comparator: comparator, assertion_value: value },
        columns,
        count,
        rows[0],
      ) ?? [],
  );
  if (failures.length === 0) return { ...bare, passed: true, message: null, rowCount: count };
  const formats = columns.map(({ type }) => cellFormatter(type));
  return {
    ...bare,
    message: failures.join('\n').slice(0, 2000).toWellFormed(),
    rowCount: count,
    columns: columns.map(({ name, type, origin }) => ({
      name,
      type: describeType(type),
      isPrimaryKey: origin?.primaryKey ?? false,
    })),
    rows: rows.map((row) => formats.map((format, at) => format(row[at]))),
  };
}

/** Each check has a read-only session of its own, so that none can set a variable that changes what the next one sees. */
async function runAll(
  store: HostedStore,
  place: { name: string; revision: Address },
  checks: readonly PlannedCheck[],
  context: TaskContext,
): Promise<CheckResult[]> {
  if (checks.length > MOST_CHECKS)
    throw new PlatformError(
      'UNPROCESSABLE',
      `There are ${checks.length} checks, and ${MOST_CHECKS} can run. Combine some.`,
    );
  const results: CheckResult[] = [];
  let kept = 0;
  for (const check of checks) {
    if (context.interrupted()) throw new Error('The checks were interrupted.');
    const answer =
      check.fault ?? (await withSession(store, place, context, (session) => answerTo(session, check.query)));
    const result = resultOf(check, answer);
    kept += truncate(result.rows, KEPT_CELL_LENGTH).characters + result.rows.length * result.columns.length;
    results.push(kept > KEPT_CHARACTERS ? { ...result, columns: [], rows: [] } : result);
  }
  return results;
}

const checksAt = (store: HostedStore, commit: Address, occasion: Occasion): Check[] =>
  checksFor(definitionsIn(rootAt(store, commit)), occasion);

export function hasChecks(input: AtCommit & Occasion): Promise<boolean> {
  return withStore(input, (store) => definesChecks(definitionsIn(rootAt(store, input.commit)), input));
}

export function checkCommit(
  input: AtCommit & Occasion & { name: string },
  context: TaskContext,
): Promise<CheckResult[]> {
  return withStore(input, (store) => {
    const checks = checksAt(store, input.commit, input).map((check) => ({ ...check, change: null }));
    return runAll(store, { name: input.name, revision: input.commit }, checks, context);
  });
}

/** Runs on the result of the merge, which is then thrown away. */
export function checkMerge(input: Merge & Occasion & { name: string }, context: TaskContext): Promise<CheckResult[]> {
  return withStore(input, async (store) => {
    const commit = await previewMerge(store, input, 'check');
    const checks = checksAcross(checksAt(store, input.ours, input), checksAt(store, commit, input));
    return confinedTo(store, { ...input, commit }, (confined) =>
      runAll(confined, { name: input.name, revision: commit }, checks, context),
    );
  });
}
