import type { ForeignKey } from '../schema/foreign-keys.ts';
import type { RootValue } from '../tables/root-value.ts';
import type { Table } from '../tables/table.ts';
import { diffForeignKeys, type NamedChange } from './schema-diff.ts';

/** How one table differs between two versions of a database. */
export interface TableDelta {
  readonly kind: 'added' | 'dropped' | 'modified' | 'renamed';
  /** The newer name, or the old one of a dropped table. */
  readonly name: string;
  readonly fromName: string | undefined;
  readonly from: Table | undefined;
  readonly to: Table | undefined;
  readonly dataChanged: boolean;
  /** Foreign keys count; the AUTO_INCREMENT counter does not. */
  readonly schemaChanged: boolean;
  /** Changes to the keys of which this table is the child. */
  readonly foreignKeys: readonly NamedChange<ForeignKey>[];
}

function sharesColumn(a: Table, b: Table): boolean {
  return a.schema.columns.some(({ tag, name }) =>
    b.schema.columns.some((other) => other.tag === tag && other.name === name),
  );
}

/** The tables that differ, by name. A dropped and an added table that share a column are one renamed table. */
export function diffRoots(fromRoot: RootValue, toRoot: RootValue): TableDelta[] {
  if (fromRoot.address === toRoot.address) return [];
  const sameKeys = fromRoot.foreignKeysAddress === toRoot.foreignKeysAddress;
  const keysOf = (root: RootValue, name: string | undefined) =>
    sameKeys ? [] : root.foreignKeys.filter((key) => key.child.table === name);
  const deltas: TableDelta[] = [];

  const compare = (fromName: string | undefined, toName: string | undefined): void => {
    const foreignKeys = diffForeignKeys(keysOf(fromRoot, fromName), keysOf(toRoot, toName));
    const name = (toName ?? fromName) as string;
    const sameTable = fromName === toName && fromRoot.tableAddress(name) === toRoot.tableAddress(name);
    if (sameTable && foreignKeys.length === 0) return;
    const from = fromName === undefined ? undefined : fromRoot.table(fromName);
    const to = toName === undefined ? undefined : toRoot.table(toName);
    deltas.push({
      kind: !from ? 'added' : !to ? 'dropped' : fromName === toName ? 'modified' : 'renamed',
      name,
      fromName,
      from,
      to,
      dataChanged: from && to ? !from.hasSameRows(to) : ((from ?? to) as Table).rows.count > 0,
      schemaChanged: from?.schemaAddress !== to?.schemaAddress || foreignKeys.length > 0,
      foreignKeys,
    });
  };

  const gone = new Set(fromRoot.tableNames).difference(new Set(toRoot.tableNames));
  for (const name of toRoot.tableNames) {
    const fromName = fromRoot.tableAddress(name)
      ? name
      : gone.values().find((old) => sharesColumn(fromRoot.table(old) as Table, toRoot.table(name) as Table));
    if (fromName !== undefined) gone.delete(fromName);
    compare(fromName, name);
  }
  for (const name of gone) compare(name, undefined);
  return deltas.sort((a, b) => (a.name < b.name ? -1 : 1));
}
