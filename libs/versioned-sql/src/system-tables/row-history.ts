import { columnsOf, type SubjectTable, TEXT, TIMESTAMP, timeValue } from '../session/extensions.ts';
import { historyOf } from './commit-rows.ts';
import { filteredTable } from './filtered-table.ts';
import { keyNames, keyRangeOf } from './key-filter.ts';
import { prefixedColumns, reshaper, subjectSchema, tableIn } from './row-shapes.ts';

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
      for (const cursor = table.rows.scan(keyRangeOf(table, schema, equal)); cursor.next(); ) {
        const [key, value] = [cursor.key(), cursor.value()];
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
