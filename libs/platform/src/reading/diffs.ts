import type { Address } from '@rowhouse/chunks';
import { PlatformError } from '../errors.ts';
import type { Platform } from '../platform.ts';
import type { ColumnSummary } from '../tasks/column-summary.ts';
import type { RowsWanted, TableCounts, TableDiff } from '../tasks/diff.ts';
import type { Between } from '../tasks/diff-layout.ts';
import type { Stores } from '../tasks/open.ts';
import { diffTask, historyTask, summaryTask } from './tasks.ts';

export interface Sides extends Stores {
  readonly head: Address;
  readonly base: Address;
}

export interface Relation {
  readonly mergeBase: Address | null;
  readonly ahead: number;
  readonly behind: number;
}

export function relate({ results, pool }: Platform, { snapshots, head, base }: Sides): Promise<Relation> {
  return results.get(`relate ${head} ${base}`, () => pool.run(historyTask('relate'), { snapshots, head, base }));
}

/** What the head has changed since it parted from the base. */
export async function sinceParting(platform: Platform, sides: Sides): Promise<Between> {
  return { snapshots: sides.snapshots, from: (await relate(platform, sides)).mergeBase, to: sides.head };
}

/** What one commit changed. */
export async function sinceParent({ pool }: Platform, { snapshots }: Stores, to: Address): Promise<Between> {
  const [{ parents }] = await pool.run(historyTask('readCommits'), { snapshots, commits: [to] });
  return { snapshots, from: parents[0] ?? null, to };
}

export function changedTables({ results, pool }: Platform, range: Between): Promise<TableDiff[]> {
  return results.get(`tables ${range.from} ${range.to}`, () => pool.run(diffTask('diffTables'), range));
}

const countsKey = ({ from, to }: Between): string => `counts ${from} ${to}`;

/** In the order of `changedTables`. */
export function changeCounts({ results, pool }: Platform, range: Between): Promise<TableCounts[]> {
  return results.get(countsKey(range), () => pool.run(diffTask('countChanges'), range, { slow: true }));
}

export async function changedRows(platform: Platform, range: Between, wanted: RowsWanted, signal?: AbortSignal) {
  const { results, pool } = platform;
  if (wanted.token && wanted.offset) {
    throw new PlatformError('VALIDATION_FAILED', 'Give a page token or an offset, not both.');
  }
  const named = (await changedTables(platform, range)).filter(
    ({ table }) => table.toLowerCase() === wanted.table.toLowerCase(),
  );
  const slow = named.some(({ keyChanged }) => keyChanged);
  // Counting matches such a table's rows, and the worker that has just done so is the next to be given a task.
  if (slow) await changeCounts(platform, range);
  const counts = results.peek<TableCounts[]>(countsKey(range))?.find(({ table }) => table === wanted.table);
  const start = counts && !wanted.column ? nearestMilestone(counts, wanted) : {};
  return pool.run(diffTask('diffRows'), { ...range, ...wanted, ...start }, { slow, signal });
}

function nearestMilestone({ milestones }: TableCounts, { kind, offset = 0 }: RowsWanted): Partial<RowsWanted> {
  const tokens = milestones[kind ?? 'all'];
  const passed = Math.min(Math.floor(offset / milestones.spacing), tokens.length);
  return passed === 0 ? {} : { token: tokens[passed - 1], offset: offset - passed * milestones.spacing };
}

export function columnSummaries({ results, pool }: Platform, range: Between, table: string): Promise<ColumnSummary[]> {
  const summarize = () => pool.run(summaryTask('summarizeColumns'), { ...range, table }, { slow: true });
  return results.get(`columns ${range.from} ${range.to} ${table}`, summarize);
}
