// What one index can do for one scan.
import type { Column, Scalar, ScanPlan, SortKey } from '../binder/bound.ts';
import { conjunctsOf, isCall, providedBy } from '../binder/traverse.ts';
import { type IndexSchema, PRIMARY_INDEX, primaryKeyOf } from '../source/index.ts';
import { compileRanges } from './key-ranges.ts';
import { combineTests, countPoints, deriveTest, scalarsOfTest } from './key-tests.ts';
import type { KeySearch, KeyTest, Planner } from './physical.ts';
import { SELECTIVITY, type Statistics } from './statistics.ts';

/** Lists of values multiply across an index's columns. Past this many ranges, later columns are only filtered. */
const MAX_RANGES = 10_000;

export interface IndexAccess {
  readonly index: IndexSchema;
  /** Absent if the conditions say nothing of the index's first column. */
  readonly searches?: readonly KeySearch[];
  /** The conditions that the searches apply in full. */
  readonly applied: readonly Scalar[];
  /** The share of the table's rows in the ranges. */
  readonly share: number;
  readonly seeks: number;
  /** Whether each range holds one row at most. */
  readonly unique: boolean;
  /** How many leading columns have one value throughout the scan. */
  readonly fixedColumns: number;
}

function searchOf(
  scan: ScanPlan,
  index: IndexSchema,
  conditions: readonly Scalar[],
  planner: Planner,
): { search: KeyTest[]; applied: Scalar[] } {
  const search: KeyTest[] = [];
  const applied: Scalar[] = [];
  let ranges = 1;
  for (const [at, position] of index.columns.entries()) {
    const key = { column: scan.columns[position], scanned: providedBy(scan), context: planner.env.context };
    const derived = conditions.map((condition) => deriveTest(condition, key));
    const test = combineTests('all', derived)?.test;
    if (!test) break;
    const points = countPoints(test);
    if (ranges > 1 && points > 1 && points < Infinity && ranges * points > MAX_RANGES) break;
    search.push(test);
    if (!index.prefixLengths?.some(Boolean)) applied.push(...conditions.filter((_, which) => derived[which]?.exact));
    ranges *= points;
    if (ranges === Infinity || index.prefixLengths?.[at]) break;
  }
  return { search, applied };
}

function shareOfTest(test: KeyTest, column: Column, statistics: Statistics): number {
  switch (test.kind) {
    case 'compare':
      return countPoints(test) === 1 ? statistics.equalSelectivity(column, test.value) : SELECTIVITY.openRange;
    case 'null':
      return column.nullable ? SELECTIVITY.null : 0;
    case 'notNull':
      return 1;
    case 'prefix':
      return SELECTIVITY.closedRange;
    case 'all':
      return test.tests.reduce((share, part) => share * shareOfTest(part, column, statistics), 1);
    case 'any': {
      const shares = test.tests.map((part) => shareOfTest(part, column, statistics));
      // A list of values or narrow ranges, however long, is seldom most of a large table.
      const most = shares.every((share) => share <= SELECTIVITY.equal) ? SELECTIVITY.openRange / 2 : 1;
      return Math.min(
        most,
        shares.reduce((sum, share) => sum + share, 0),
      );
    }
  }
}

function matchesNull(test: KeyTest): boolean {
  if ('tests' in test) return test.tests.some(matchesNull);
  return test.kind === 'null' || (test.kind === 'compare' && test.operator === '<=>');
}

/** `(a = 1 AND b = 2) OR (a = 3 AND b > 4)` narrows `b` only if each branch is searched for by itself. */
function searchesByBranch(
  scan: ScanPlan,
  index: IndexSchema,
  conditions: readonly Scalar[],
  planner: Planner,
): { searches: KeySearch[]; applied: Scalar[] } | undefined {
  for (const choice of conditions) {
    if (!isCall(choice, 'or')) continue;
    const others = conditions.filter((condition) => condition !== choice);
    const branches = choice.args.map((branch) => searchOf(scan, index, [...conjunctsOf(branch), ...others], planner));
    const searches = branches.map(({ search }) => search);
    if (searches.some((search) => search.length === 0) || searches.every((search) => search.length === 1)) continue;
    const isApplied = (condition: Scalar) =>
      branches.every(({ applied }, at) =>
        conjunctsOf(condition === choice ? choice.args[at] : condition).every((part) => applied.includes(part)),
      );
    return { searches, applied: conditions.filter(isApplied) };
  }
  return undefined;
}

export function accessThrough(
  scan: ScanPlan,
  index: IndexSchema,
  conditions: readonly Scalar[],
  planner: Planner,
): IndexAccess {
  const { search, applied } = searchOf(scan, index, conditions, planner);
  if (search.length === 0) return { index, applied, share: 1, seeks: 1, unique: false, fixedColumns: 0 };
  const describe = (searches: readonly KeySearch[], exact: readonly Scalar[]): IndexAccess => {
    let [share, seeks] = [0, 0];
    for (const tests of searches) {
      share += tests.reduce(
        (part, test, at) => part * shareOfTest(test, scan.columns[index.columns[at]], planner.statistics),
        1,
      );
      seeks += tests.map(countPoints).reduce((count, points) => (points < Infinity ? count * points : count), 1);
    }
    const isWholeKey = (tests: KeySearch) =>
      tests.length === index.columns.length &&
      tests.every((test) => countPoints(test) < Infinity && !matchesNull(test));
    const unique = index.unique && !index.prefixLengths?.some(Boolean) && searches.every(isWholeKey);
    const varying = search.findIndex((test) => countPoints(test) > 1);
    return {
      index,
      searches,
      applied: exact,
      share: Math.min(1, share),
      seeks,
      unique,
      fixedColumns: varying < 0 ? search.length : varying,
    };
  };
  const whole = describe([search], applied);
  const branches = index.columns.length > 1 ? searchesByBranch(scan, index, conditions, planner) : undefined;
  const split = branches && describe(branches.searches, branches.applied);
  // The branches' ranges lie within the whole search's, so where the guesses tie they are no worse.
  return split && (split.share <= whole.share || split.searches?.some((tests) => tests.length > search.length))
    ? split
    : whole;
}

/** Asks the table how many rows the ranges hold, if they are known now. */
export function measureRows(scan: ScanPlan, { index, searches }: IndexAccess): number | undefined {
  const { table } = scan;
  if (!table.estimateRows || !searches) return undefined;
  if (
    !searches
      .flat()
      .flatMap(scalarsOfTest)
      .every((scalar) => scalar.kind === 'constant')
  )
    return undefined;
  const types = index.columns.map((position) => scan.columns[position].type);
  const ranges = compileRanges(searches, types, (scalar) => () => scalar.constant ?? null)();
  return ranges.length === 0 ? 0 : table.estimateRows(index, ranges);
}

/** The positions that the index's entries hold, in its order. */
function entryColumns(scan: ScanPlan, index: IndexSchema): readonly number[] {
  const primaryKey = primaryKeyOf(scan.table.schema)?.columns ?? [];
  return [...index.columns, ...primaryKey.filter((position) => !index.columns.includes(position))];
}

/** Whether the index's entries hold all these columns, so that no row need be fetched. */
export function covers(scan: ScanPlan, index: IndexSchema, columns: readonly Column[]): boolean {
  if (index.name === PRIMARY_INDEX) return true;
  const held = index.prefixLengths?.some(Boolean) ? [] : entryColumns(scan, index);
  return columns.every((column) => held.includes(column.stored?.position ?? -1));
}

/** The way to read the index so that rows come in this order, if there is one. */
export function directionFor(
  scan: ScanPlan,
  access: IndexAccess,
  order: readonly SortKey[],
): 'forward' | 'reverse' | undefined {
  if (access.unique && access.seeks === 1) return 'forward';
  if (access.index.prefixLengths?.some(Boolean)) return undefined;
  const columns = entryColumns(scan, access.index).map((position) => scan.columns[position]);
  const settled = columns.slice(0, access.fixedColumns);
  let descending: boolean | undefined;
  for (const term of order) {
    if (settled.includes(term.key)) continue;
    // The primary key has ordered every row by now.
    if (settled.length === columns.length && primaryKeyOf(scan.table.schema)) break;
    descending ??= term.descending;
    if (columns[settled.length] !== term.key || descending !== term.descending) return undefined;
    settled.push(term.key);
  }
  return descending ? 'reverse' : 'forward';
}
