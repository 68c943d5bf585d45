import {
  type Commit,
  haveSameKey,
  RowDiff,
  readCommit,
  type Schema,
  type Table as TableVersion,
} from '@rowhouse/history';
import { datetime, type Value } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { columnsOf, type SubjectTable, TEXT, TIMESTAMP, timeValue } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { historyOf } from './commit-rows.ts';
import { type Found, filteredTable } from './filtered-table.ts';
import { prefixedColumns, reshaper, subjectSchema, tableIn } from './row-shapes.ts';

/** What a filter says that the leading key columns must equal. */
function keyPrefix(schema: Schema, equal: (column: string) => Value | undefined): Value[] {
  const values = schema.primaryKey.map((column) => equal(schema.columns[column].name));
  return values.slice(0, values.includes(undefined) ? values.indexOf(undefined) : values.length) as Value[];
}

/** The entries whose keys start with the values, or all of them if this version's key is of another kind. */
function* entriesOf(
  table: TableVersion,
  present: Schema,
  prefix: readonly Value[],
): Generator<[key: Uint8Array, value: Uint8Array]> {
  const seeks = prefix.length > 0 && haveSameKey(table.schema, present) && !table.codec.key.unorderable;
  const bound = seeks ? table.codec.key.bound(prefix, true, table.store) : undefined;
  for (const cursor = table.rows.scan({ low: bound, high: bound }); cursor.next(); )
    yield [cursor.key(), cursor.value()];
}

const keyNames = (schema: Schema): string[] => schema.primaryKey.map((column) => schema.columns[column].name);

/** `dolt_history_T`: each row at each commit. */
export const tableHistory: SubjectTable = (scope, name, subject) => {
  const schema = subjectSchema(scope, subject);
  if (!schema) return undefined;
  const columns = [
    ...prefixedColumns('', schema.columns),
    ...columnsOf({ commit_hash: TEXT, committer: TEXT, commit_date: TIMESTAMP }),
  ];
  return filteredTable(name, columns, ['commit_hash', ...keyNames(schema)], function* (equal) {
    const workspace = scope.workspace();
    for (const commit of historyOf(workspace, equal('commit_hash'))) {
      yield undefined;
      const table = tableIn(workspace.rootOf(commit), subject);
      if (!table) continue;
      const reshape = reshaper(table.schema, schema.columns);
      for (const [key, value] of entriesOf(table, schema, keyPrefix(schema, equal))) {
        const row = [
          ...reshape(table.codec.decode(key, value, table.store)),
          commit.address,
          commit.committer.name,
          timeValue(commit.commitTime),
        ];
        for (let left = table.codec.countOf(value); left > 0; left--) yield row;
      }
    }
  });
};

/** Keys, as Latin-1 text so that a Set can hold them. */
type Keys = Set<string>;
const keyText = (key: Uint8Array): string => Buffer.from(key).toString('latin1');

/** Moves out of `keys` those whose rows differ between the two versions, and gives them. */
function takeChanged(keys: Keys, before: TableVersion | undefined, after: TableVersion): Keys | 'all' {
  if (before?.address === after.address) return new Set();
  const diff = new RowDiff(before, after);
  if (!before || diff.primaryKeyChanged) return 'all';
  const changed: Keys = new Set();
  for (const { key } of diff.entries({ kinds: ['added', 'modified'] })) {
    if (keys.delete(keyText(key))) changed.add(keyText(key));
    if (keys.size === 0) break;
  }
  return changed;
}

/** Hands each row down to the first parent that has it unchanged. The commit that cannot hand a row on wrote it. */
function* assignBlame(
  workspace: Workspace,
  subject: string,
  all: Keys,
  blamed: Map<string, Commit>,
): Generator<undefined> {
  const { store } = workspace.repository;
  const suspects = new Map([[workspace.head.address, all]]);
  for (const commit of historyOf(workspace, undefined)) {
    let keys = suspects.get(commit.address);
    if (!suspects.delete(commit.address) || !keys) continue;
    const table = tableIn(workspace.rootOf(commit), subject) as TableVersion;
    for (const parent of commit.parents.filter((address) => !store.isGhost(address))) {
      const changed = takeChanged(keys, tableIn(workspace.rootOf(readCommit(store, parent)), subject), table);
      if (changed === 'all') continue;
      if (keys.size > 0) suspects.set(parent, suspects.get(parent)?.union(keys) ?? keys);
      keys = changed;
    }
    for (const key of keys) blamed.set(key, commit);
    if (suspects.size === 0) return;
    yield;
  }
}

/** `dolt_blame_T`: for each row of HEAD, the commit that last changed it. */
export const tableBlame: SubjectTable = (scope, name, subject) => {
  const schema = subjectSchema(scope, subject);
  if (!schema) return undefined;
  if (schema.primaryKey.length === 0) throw refusal('unable to generate blame view for table without primary key');
  const keyColumns = schema.primaryKey.map((column) => schema.columns[column]);
  const columns = [
    ...prefixedColumns('', keyColumns),
    ...columnsOf({ commit: TEXT, commit_date: datetime(6), committer: TEXT, email: TEXT, message: TEXT }),
  ];
  return filteredTable(name, columns, keyNames(schema), function* (equal): Generator<Found> {
    const workspace = scope.workspace();
    const table = tableIn(workspace.headRoot, subject);
    if (!table || !haveSameKey(table.schema, schema)) return;
    const keys = () => entriesOf(table, schema, keyPrefix(schema, equal)).map(([key]) => key);
    const blamed = new Map<string, Commit>();
    yield* assignBlame(workspace, subject, new Set(keys().map(keyText)), blamed);
    for (const key of keys()) {
      const { address, commitTime, committer, message } = blamed.get(keyText(key)) as Commit;
      yield [
        ...table.codec.key.decode(key, table.store),
        address,
        timeValue(commitTime),
        committer.name,
        committer.email,
        message,
      ];
    }
  });
};
