import { diffRoots, type RootValue } from '@rowhouse/history';
import { createTableStatement } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import { type Cell, entryAt, keyText, PAGE_CHARACTERS, truncate } from './cells.ts';
import { type Between, type ChangeKind, type DiffColumn, DiffLayout, kindOf } from './diff-layout.ts';
import { rootAt, withStore } from './open.ts';
import { RekeyedDiff } from './rekeyed-diff.ts';

export interface TableDiff {
  readonly table: string;
  readonly status: 'added' | 'dropped' | 'renamed' | 'modified';
  readonly oldName: string | null;
  readonly schemaChanged: boolean;
  readonly dataChanged: boolean;
  readonly keyChanged: boolean;
  readonly note: string | null;
  readonly columns: readonly DiffColumn[];
  readonly fromCreateStatement: string | null;
  readonly toCreateStatement: string | null;
}

/** Reads no rows, so it takes no longer for a million changes than for one. */
export function diffTables(input: Between): Promise<TableDiff[]> {
  return withStore(input, (store) => {
    const [from, to] = [rootAt(store, input.from), rootAt(store, input.to)];
    const statement = (root: RootValue, name: string | undefined) => (name && createTableStatement(root, name)) ?? null;
    return diffRoots(from, to).map((delta) => {
      const layout = new DiffLayout(delta, input);
      return {
        table: delta.name,
        status: delta.kind,
        oldName: delta.fromName ?? null,
        schemaChanged: delta.schemaChanged,
        dataChanged: delta.dataChanged,
        keyChanged: layout.diff.primaryKeyChanged,
        note: layout.note(false),
        columns: layout.columns,
        fromCreateStatement: statement(from, delta.fromName),
        toCreateStatement: statement(to, delta.to && delta.name),
      };
    });
  });
}

export interface TableCounts {
  readonly table: string;
  readonly rowsAdded: number;
  readonly rowsDeleted: number;
  readonly rowsModified: number;
  readonly note: string | null;
  readonly cellsModified: readonly number[];
  /** Page tokens that the count passed, evenly spaced, so that a jump into the middle need not start from the top. */
  readonly milestones: { readonly spacing: number } & Record<ChangeKind | 'all', string[]>;
}

const MILESTONE_SPACING = 2000;

export function countChanges(input: Between): Promise<TableCounts[]> {
  return withStore(input, (store) =>
    diffRoots(rootAt(store, input.from), rootAt(store, input.to)).map((delta) => count(new DiffLayout(delta, input))),
  );
}

function count(layout: DiffLayout): TableCounts {
  const { delta, diff, pairs } = layout;
  const milestones: TableCounts['milestones'] = {
    spacing: MILESTONE_SPACING,
    all: [],
    added: [],
    deleted: [],
    modified: [],
  };
  const rows = { added: 0, deleted: 0, modified: 0 };
  const cells = diff.columns.map(() => 0);
  if (!delta.from || !delta.to || (diff.primaryKeyChanged && !(diff instanceof RekeyedDiff))) {
    rows.added = delta.to?.rowCount ?? 0;
    rows.deleted = delta.from?.rowCount ?? 0;
  } else {
    const entries = { all: 0, added: 0, deleted: 0, modified: 0 };
    for (const entry of diff.entries()) {
      const kind = kindOf(entry);
      rows[kind] += entry.count;
      for (const at of entry.changed) cells[at]++;
      if (++entries.all % MILESTONE_SPACING === 0) milestones.all.push(diff.cursorAfter(entry));
      if (++entries[kind] % MILESTONE_SPACING === 0) milestones[kind].push(diff.cursorAfter(entry));
    }
  }
  const cellsModified = pairs.map((pair) => cells[diff.columns.indexOf(pair)]);
  return {
    table: delta.name,
    rowsAdded: rows.added,
    rowsDeleted: rows.deleted,
    rowsModified: rows.modified,
    note: layout.note(true),
    cellsModified,
    milestones,
  };
}

export interface RowsWanted {
  readonly table: string;
  readonly limit: number;
  readonly maxCellLength: number;
  readonly token?: string;
  readonly offset?: number;
  readonly kind?: ChangeKind;
  /** Only rows in which this column was modified. */
  readonly column?: string;
  /** Only the row with this key. */
  readonly key?: string;
}

export interface ChangedRow {
  readonly kind: ChangeKind;
  readonly key: string;
  readonly before: Cell[] | null;
  readonly after: Cell[] | null;
  readonly changed: readonly number[];
  readonly truncated: readonly number[];
  readonly copies: number;
}

export function diffRows(
  input: Between & RowsWanted,
): Promise<{ columns: DiffColumn[]; items: ChangedRow[]; nextToken?: string }> {
  return withStore(input, (store) => {
    const layout = DiffLayout.open(store, input, input.table);
    const { diff, columns } = layout;
    const column = diff.columns.findIndex(({ name }) => name.toLowerCase() === input.column?.toLowerCase());
    if (input.column && column < 0) {
      const names = columns.map(({ name }) => name).join(', ');
      throw new PlatformError('VALIDATION_FAILED', `${input.table} has no column ${input.column}. It has ${names}.`);
    }
    const kind = input.kind ?? (input.column ? 'modified' : undefined);
    const holder = [layout.delta.to, layout.delta.from].find((table) => input.key && entryAt(table, input.key));
    if (input.key && !holder) return { columns, items: [] };
    const at = diff.primaryKeyChanged
      ? undefined
      : holder?.rows.boundAt(Buffer.from(input.key ?? '', 'base64url'), true);
    const entries = diff
      .entries({
        after: input.token,
        kinds: kind && [kind === 'deleted' ? 'removed' : kind],
        range: at && { low: at, high: at },
      })
      .filter(({ key }) => !input.key || keyText(key) === input.key)
      .filter(({ changed }) => column < 0 || changed.includes(column))
      .drop(input.offset ?? 0);
    const items: ChangedRow[] = [];
    let size = 0;
    let token: string | undefined;
    for (const entry of entries) {
      if (items.length === input.limit || size > PAGE_CHARACTERS) return { columns, items, nextToken: token };
      const { before, after } = layout.cells(entry);
      const { truncated, characters } = truncate([before, after], input.maxCellLength);
      const changed = layout.shown(entry.changed);
      items.push({
        kind: kindOf(entry),
        key: keyText(entry.key),
        before,
        after,
        changed,
        truncated,
        copies: entry.count,
      });
      size += characters;
      token = diff.cursorAfter(entry);
    }
    return { columns, items };
  });
}
