import { hash } from 'node:crypto';
import type { Address } from '@rowhouse/chunks';
import { findColumn, type RootValue } from '@rowhouse/history';
import { found, PlatformError } from '../errors.ts';
import { entryAt, rowAt, rowFormatter, storedColumns } from './cells.ts';
import { type AtCommit, rootAt, withStore } from './open.ts';

/** What a thread is about: a table, a row of it, or a cell of that row. */
export interface Anchor {
  readonly tableName: string;
  readonly rowKey: string | null;
  readonly columnName: string | null;
}

function fingerprint(root: RootValue, { tableName, rowKey, columnName }: Anchor): string {
  const table = root.table(tableName);
  if (!table || rowKey === null) return table?.address ?? 'absent';
  const row = rowAt(table, rowKey);
  if (!row) return 'absent';
  const columns = columnName === null ? storedColumns(table) : [findColumn(table.schema, columnName)];
  return hash('sha256', JSON.stringify(rowFormatter(table, columns)(row)));
}

export function fingerprints(input: AtCommit & { anchors: readonly Anchor[] }): Promise<string[]> {
  return withStore(input, (store) => {
    const root = rootAt(store, input.commit);
    return input.anchors.map((anchor) => fingerprint(root, anchor));
  });
}

/** Checks that the anchor is on one side of the diff or the other, since a deleted row can be discussed too. */
export function describeAnchor(input: AtCommit & { from: Address | null; anchor: Anchor }) {
  return withStore(input, (store) => {
    const { tableName, rowKey, columnName } = input.anchor;
    const root = rootAt(store, input.commit);
    const sides = [root, rootAt(store, input.from)].flatMap((side) => side.table(tableName) ?? []);
    found(sides[0], `This pull request has no table ${tableName}.`);
    if (columnName !== null && (rowKey === null || sides.every(({ schema }) => findColumn(schema, columnName) < 0))) {
      throw new PlatformError(
        'VALIDATION_FAILED',
        `A cell is named by a row's key and one of the columns of ${tableName}.`,
      );
    }
    let rowLabel: string | null = null;
    if (rowKey !== null) {
      const table = found(
        sides.find((side) => entryAt(side, rowKey)),
        `${tableName} has no such row. Reload the diff.`,
      );
      const { primaryKey, columns } = table.schema;
      const named = primaryKey.length > 0 ? primaryKey : storedColumns(table).slice(0, 3);
      const cells = rowFormatter(table, named)(rowAt(table, rowKey) ?? []);
      const label = named.map((at, index) => `${columns[at].name} = ${cells[index] ?? 'NULL'}`).join(', ');
      rowLabel = label.slice(0, 255).toWellFormed();
    }
    return { rowLabel, fingerprint: fingerprint(root, input.anchor) };
  });
}
