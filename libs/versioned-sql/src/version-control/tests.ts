import type { Steps } from '@rowhouse/history';
import { type ResultColumn, SqlError, type Work } from '@rowhouse/sql';
import { Decimal, formatValue, hasDate, parseDatetime, type Row, type SqlType, type Value } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { pausing } from '../pausing.ts';
import type { Connection, Scope } from '../session/connection.ts';
import { recordsOf } from '../tables/records.ts';

/** A row of `dolt_tests`. */
interface Test {
  readonly test_name: string;
  readonly test_group: string | null;
  readonly test_query: string;
  readonly assertion_type: string;
  readonly assertion_comparator: string;
  readonly assertion_value: string | null;
}

export interface TestResult {
  readonly test: Test;
  /** Absent when it passed. */
  readonly failure: string | undefined;
}

const COMPARATORS: Readonly<Record<string, readonly [phrase: string, holds: (order: number) => boolean]>> = {
  '==': ['equal to', (order) => order === 0],
  '!=': ['not equal to', (order) => order !== 0],
  '<': ['less than', (order) => order < 0],
  '>': ['greater than', (order) => order > 0],
  '<=': ['less than or equal to', (order) => order <= 0],
  '>=': ['greater than or equal to', (order) => order >= 0],
};

const orderOf = <Ordered>(a: Ordered, b: Ordered): number => (a < b ? -1 : a > b ? 1 : 0);

/** Reads the expectation as the cell's type. Gives nothing when it is not such a value. */
function compareCell(value: NonNullable<Value>, type: SqlType, expected: string): number | undefined {
  const shown = formatValue(value, type);
  if (/^(true|false)$/i.test(expected)) {
    return /^(true|false|1|0)$/i.test(shown) ? orderOf(/^(true|1)$/i.test(shown), /^true$/i.test(expected)) : undefined;
  }
  if (hasDate(type)) {
    const time = parseDatetime(expected)?.value;
    return time === undefined ? undefined : orderOf(value, time);
  }
  if (!['integer', 'decimal', 'float', 'double', 'year', 'bit'].includes(type.kind)) return orderOf(shown, expected);
  const number = Decimal.parse(expected);
  if (!number) return undefined;
  return type.kind === 'float' || type.kind === 'double'
    ? orderOf(Number(shown), Number(expected))
    : Decimal.parse(shown)?.compare(number);
}

/** Why a result of `count` rows, which starts with `first`, fails the assertion. Nothing if it passes. */
export function judgeAssertion(
  assertion: Pick<Test, 'assertion_type' | 'assertion_comparator' | 'assertion_value'>,
  columns: readonly ResultColumn[],
  count: number,
  first: Row | undefined,
): string | undefined {
  const { assertion_type: kind, assertion_comparator: comparator, assertion_value: expected } = assertion;
  if (!Object.hasOwn(COMPARATORS, comparator)) return `${comparator} is not a valid comparison type`;
  const [phrase, holds] = COMPARATORS[comparator];
  const verdict = (passed: boolean, actual: string) =>
    passed ? undefined : `Assertion failed: ${kind} ${phrase} ${expected ?? 'NULL'}, got ${actual}`;
  if (kind === 'expected_rows' || kind === 'expected_columns') {
    if (expected === null || !/^[+-]?\d+$/.test(expected))
      return `cannot run assertion on non integer value: ${expected ?? 'NULL'}`;
    const actual = kind === 'expected_rows' ? count : (first?.length ?? 0);
    return verdict(holds(orderOf(actual, Number(expected))), String(actual));
  }
  if (kind !== 'expected_single_value') return `${kind} is not a valid assertion type`;
  if (!first || count > 1 || first.length > 1) {
    return `expected_single_value expects exactly one cell. Received ${!first ? '0 rows' : first.length > 1 ? 'multiple columns' : 'multiple rows'}`;
  }
  const [value] = first;
  const shown = formatValue(value, columns[0].type);
  if (expected === null && comparator !== '==' && comparator !== '!=')
    return `${comparator} is not a valid comparison for NULL values`;
  if (expected === null || value === null) return verdict(comparator === (value === expected ? '==' : '!='), shown);
  const order = compareCell(value, columns[0].type, expected);
  return order === undefined ? `Could not compare the value '${expected}' with ${shown}` : verdict(holds(order), shown);
}

const running = new WeakSet<Connection>();

function* runTest(connection: Connection, test: Test): Steps<string | undefined> {
  try {
    const { columns, batches } = connection.host.query(test.test_query);
    let count = 0;
    let first: Row | undefined;
    for (const batch of batches) {
      count += batch.length;
      first ??= batch[0];
      yield;
    }
    return judgeAssertion(test, columns, count, first);
  } catch (error) {
    const interrupted = error instanceof SqlError && (error.code === 1317 || error.code === 3024);
    if (!(error instanceof SqlError) || interrupted) throw error;
    return `query error: ${error.message}`;
  }
}

/** Each selector is `*`, a test's name or, failing that, a group's. */
export function* runTests({ connection, workspace }: Scope, selectors: readonly string[]): Steps<TestResult[]> {
  if (running.has(connection)) throw refusal('Cannot call dolt_test_run in dolt_tests');
  const all = recordsOf(workspace().table('dolt_tests')) as unknown as Test[];
  const chosen = selectors.flatMap((selector) => {
    const named = all.filter((test) => selector === '*' || test.test_name === selector);
    const found = named.length > 0 ? named : all.filter((test) => test.test_group === selector);
    if (found.length === 0) throw refusal(`could not find tests for argument: ${selector}`);
    return found;
  });
  running.add(connection);
  try {
    const results: TestResult[] = [];
    for (const test of chosen) results.push({ test, failure: yield* runTest(connection, test) });
    return results;
  } finally {
    running.delete(connection);
  }
}

/** Runs the groups that `dolt_commit_verification_groups` names, and refuses if a test fails. */
export function* verifyBeforeCommit(connection: Connection): Work {
  const groups = String(connection.host.variable('dolt_commit_verification_groups'))
    .split(',')
    .map((group) => group.trim())
    .filter(Boolean);
  if (groups.length === 0) return;
  const results = yield* pausing(runTests(connection.scope(), groups));
  const failed = results.filter(({ failure }) => failure !== undefined);
  if (failed.length === 0) return;
  throw refusal(
    `commit verification failed: ${failed.map(({ test, failure }) => `${test.test_name} (${failure})`).join(', ')}`,
  );
}
