import type { Address } from '@rowhouse/chunks';
import { type Column, findColumn, log, readCommit, type Table } from '@rowhouse/history';
import { PlatformError } from '../errors.ts';
import type { HostedStore } from '../hosted/open-snapshot.ts';
import { type Cell, DEFAULT_CELL_LENGTH, rowAt, rowFormatter, storedColumns, truncate } from './cells.ts';
import { visibleColumns } from './contents.ts';
import { type CommitInfo, commitInfo } from './history.ts';
import { type AtCommit, rootAt, tableIn, withStore } from './open.ts';

/** Reads rows of an earlier version of a table, by key, in today's columns. */
function readerOf(table: Table | undefined, columns: readonly Column[]): (key: string) => Cell[] | null {
  if (!table) return () => null;
  const positions = columns.map(({ tag, name }) => {
    const tagged = table.schema.columns.findIndex((column) => column.tag === tag);
    return tagged >= 0 ? tagged : findColumn(table.schema, name);
  });
  const format = rowFormatter(table, positions);
  return (key) => {
    const row = rowAt(table, key);
    return row ? format(row) : null;
  };
}

/** The table at a commit, and then at each of its parents. */
function versionsAt(store: HostedStore, name: string, commits: readonly Address[]): (Table | undefined)[] {
  return commits.map((address) => rootAt(store, address).table(name));
}

export interface RowRevision {
  readonly commit: CommitInfo;
  readonly before: Cell[] | null;
  readonly after: Cell[] | null;
  readonly changed: number[];
}

/** The commits in which a row, or one cell of it, differs from how every parent had it. Columns are today's, by name. */
export function rowHistory(
  input: AtCommit & { table: string; key: string; column?: string; skip: number; take: number },
) {
  return withStore(input, (store) => {
    const { name, table: newest } = tableIn(rootAt(store, input.commit), input.table);
    const columns = storedColumns(newest).map((at) => newest.schema.columns[at]);
    const watched = columns.findIndex((column) => column.name.toLowerCase() === input.column?.toLowerCase());
    if (input.column && watched < 0)
      throw new PlatformError('VALIDATION_FAILED', `${name} has no column ${input.column}.`);
    const cellsIn = (table: Table | undefined): Cell[] | null => readerOf(table, columns)(input.key);
    const gist = (cells: Cell[] | null): string => JSON.stringify(cells && watched >= 0 ? [cells[watched]] : cells);
    const revisions = log(store, [readCommit(store, input.commit)]).flatMap((commit): RowRevision[] => {
      const [table, ...earlier] = versionsAt(store, name, [commit.address, ...commit.parents]);
      if (earlier.some((parent) => parent?.address === table?.address)) return [];
      const after = cellsIn(table);
      const befores = earlier.length > 0 ? earlier.map(cellsIn) : [null];
      if (befores.some((before) => gist(before) === gist(after))) return [];
      const [before] = befores;
      const changed = before && after ? [...after.keys()].filter((at) => after[at] !== before[at]) : [];
      truncate([before, after], DEFAULT_CELL_LENGTH);
      return [{ commit: commitInfo(commit), before, after, changed }];
    });
    return {
      columns: columns.map((column) => column.name),
      revisions: revisions.drop(input.skip).take(input.take).toArray(),
    };
  });
}

/** Cells of one row whose last change is still being looked for. */
interface Trail {
  readonly row: number;
  readonly places: readonly number[];
}

export interface Blame {
  /** Newest first. */
  readonly commits: CommitInfo[];
  /** For each row and visible column, a position in `commits`. */
  readonly rows: number[][];
}

/**
 * The commit that gave each cell its value. A cell is handed down to the first parent that has the same value, so a
 * merge is blamed only for what it made itself. The walk ends as soon as every cell is placed.
 */
export function blameRows(input: AtCommit & { table: string; keys: readonly string[] }): Promise<Blame> {
  return withStore(input, (store) => {
    const { name, table: newest } = tableIn(rootAt(store, input.commit), input.table);
    const columns = visibleColumns(newest).map((at) => newest.schema.columns[at]);
    const present = input.keys.map(readerOf(newest, columns));
    const blame: Blame = { commits: [], rows: input.keys.map(() => []) };
    const waiting = new Map<Address, Trail[]>([
      [input.commit, input.keys.map((_, row) => ({ row, places: [...columns.keys()] }))],
    ]);
    const handDown = (parent: Address, trails: readonly Trail[]): void => {
      if (trails.length > 0) waiting.set(parent, [...(waiting.get(parent) ?? []), ...trails]);
    };
    for (const commit of log(store, [readCommit(store, input.commit)])) {
      let trails = waiting.get(commit.address);
      if (!trails) continue;
      waiting.delete(commit.address);
      const parents = commit.parents.filter((parent) => store.has(parent));
      const [table, ...earlier] = versionsAt(store, name, [commit.address, ...parents]);
      for (const [at, version] of earlier.entries()) {
        if (version?.address === table?.address) {
          handDown(parents[at], trails);
          trails = [];
        }
        const read = readerOf(version, columns);
        const older: Trail[] = [];
        trails = trails.flatMap(({ row, places }) => {
          const cells = read(input.keys[row]);
          const { true: same, false: changed } = Object.groupBy(
            places,
            (place) => `${cells !== null && cells[place] === present[row]?.[place]}`,
          );
          if (same) older.push({ row, places: same });
          return changed ? { row, places: changed } : [];
        });
        handDown(parents[at], older);
      }
      for (const { row, places } of trails) for (const place of places) blame.rows[row][place] = blame.commits.length;
      if (trails.length > 0) blame.commits.push(commitInfo(commit));
      if (waiting.size === 0) break;
    }
    return blame;
  });
}
