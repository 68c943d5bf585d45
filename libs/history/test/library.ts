import { fileURLToPath } from 'node:url';
import { LocalStore, MemoryStore } from '@rowhouse/chunks';
import { type Commit, RefMap, RootValue, resolveRevision, type Table } from '../src/index.ts';

/** The store that dolt wrote for fixtures/library.sql. Writes stay in memory. */
export function openLibrary() {
  const files = LocalStore.open(fileURLToPath(new URL('fixtures/library', import.meta.url)), { readOnly: true });
  const store = new MemoryStore(files);
  const refs = RefMap.load(store, files.root());
  const commit = (revision: string): Commit => resolveRevision(refs, revision);
  return { store, refs, commit, root: (revision: string) => RootValue.load(store, commit(revision).root) };
}

export function rowsOf(table: Table) {
  const rows = [];
  for (const cursor = table.rows.scan(); cursor.next(); ) {
    const row = table.codec.decode(cursor.key(), cursor.value(), table.store);
    for (let left = table.codec.countOf(cursor.value()); left > 0; left--) rows.push(row);
  }
  return rows;
}
