import { type Commit, haveSameKey, RowDiff, readCommit, type Table as TableVersion } from '@rowhouse/history';
import type { KeyRange } from '@rowhouse/prolly';
import { datetime } from '@rowhouse/values';
import { refusal } from '../errors.ts';
import { columnsOf, type SubjectTable, TEXT, timeValue } from '../session/extensions.ts';
import type { Workspace } from '../transactions/workspace.ts';
import { historyOf } from './commit-rows.ts';
import { everyFewRows, type Found, filteredTable } from './filtered-table.ts';
import { keyNames, keyRangeOf } from './key-filter.ts';
import { prefixedColumns, subjectSchema, tableIn } from './row-shapes.ts';

/** Each batch of rows walks the history anew. Growing batches give the first rows soon, and bound the memory. */
const FIRST_BATCH_ROWS = 1024;
const LARGEST_BATCH_ROWS = 65_536;

/** Keys, as Latin-1 text so that a Set can hold them. */
type Keys = Set<string>;
const keyText = (key: Uint8Array): string => Buffer.from(key).toString('latin1');

/** Moves out of `keys` those whose rows differ between the two versions, and gives them. */
function* takeChanged(
  keys: Keys,
  before: TableVersion | undefined,
  after: TableVersion,
  range: KeyRange,
): Generator<undefined, Keys | 'all'> {
  if (before?.address === after.address) return new Set();
  const diff = new RowDiff(before, after);
  if (!before || diff.primaryKeyChanged) return 'all';
  const changed: Keys = new Set();
  const isTimeToPause = everyFewRows();
  for (const { key } of diff.entries({ kinds: ['added', 'modified'], range })) {
    if (keys.delete(keyText(key))) changed.add(keyText(key));
    if (keys.size === 0) break;
    if (isTimeToPause()) yield;
  }
  return changed;
}

/** Hands each row down to the first parent that has it unchanged. The commit that cannot hand a row on wrote it. */
function* assignBlame(
  workspace: Workspace,
  subject: string,
  batch: readonly Uint8Array[],
  range: KeyRange,
): Generator<undefined, Map<string, Commit>> {
  const blamed = new Map<string, Commit>();
  const { store } = workspace.repository;
  const suspects = new Map([[workspace.head.address, new Set(batch.map(keyText))]]);
  for (const commit of historyOf(workspace, undefined)) {
    const held = suspects.get(commit.address);
    if (!suspects.delete(commit.address) || !held) continue;
    let keys: Keys = held;
    const table = tableIn(workspace.rootOf(commit), subject) as TableVersion;
    for (const parent of commit.parents.filter((address) => !store.isGhost(address))) {
      const changed: Keys | 'all' = yield* takeChanged(
        keys,
        tableIn(workspace.rootOf(readCommit(store, parent)), subject),
        table,
        range,
      );
      if (changed === 'all') continue;
      if (keys.size > 0) suspects.set(parent, suspects.get(parent)?.union(keys) ?? keys);
      keys = changed;
    }
    for (const key of keys) blamed.set(key, commit);
    if (suspects.size === 0) break;
    yield;
  }
  return blamed;
}

/** `dolt_blame_T`: for each row of HEAD, the commit that last changed it. */
export const tableBlame: SubjectTable = (scope, name, subject) => {
  const schema = subjectSchema(scope, subject);
  if (!schema) return undefined;

  const keyColumns = schema.primaryKey.map((column) => schema.columns[column]);
  const columns = [
    ...prefixedColumns('', keyColumns),
    ...columnsOf({ commit: TEXT, commit_date: datetime(6), committer: TEXT, email: TEXT, message: TEXT }),
  ];
  return filteredTable(name, columns, keyNames(schema), function* (equal): Generator<Found> {
    if (schema.primaryKey.length === 0) throw refusal('unable to generate blame view for table without primary key');
    const workspace = scope.workspace();
    const table = tableIn(workspace.headRoot, subject);
    if (!table || !haveSameKey(table.schema, schema)) return;
    const cursor = table.rows.scan(keyRangeOf(table, schema, equal));
    for (let size = FIRST_BATCH_ROWS; ; size = Math.min(8 * size, LARGEST_BATCH_ROWS)) {
      const batch: Uint8Array[] = [];
      // Copies, so that the batch does not keep its rows' chunks alive.
      while (batch.length < size && cursor.next()) batch.push(Buffer.from(cursor.key()));
      if (batch.length === 0) return;
      const range = {
        low: table.rows.boundAt(batch[0], true),
        high: table.rows.boundAt(batch[batch.length - 1], true),
      };
      const blamed = yield* assignBlame(workspace, subject, batch, range);
      for (const key of batch) {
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
    }
  });
};
