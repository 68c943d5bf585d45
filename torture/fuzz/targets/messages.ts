import { StorageError } from '@rowhouse/chunks';
import { fsck, HistoryError } from '@rowhouse/history';
import { SqlError } from '@rowhouse/sql';
import { formatValue } from '@rowhouse/values';
import { createEngine, openSnapshotSource } from '@rowhouse/versioned-sql';
import { forgeDatabase } from '../forged-database.ts';
import { isTaken, type Target } from '../target.ts';

const TABLES = ['branches', 'books', 'visits', 'lendings', 'reviews'];
const SYSTEM_TABLES = ['log', 'tags', 'branches', 'status', 'stashes', 'diff'].map((name) => `dolt_${name}`);
const QUERIES = [
  ...[...TABLES, ...SYSTEM_TABLES, 'thick', '`d/dispute`.dolt_conflicts_visits'].map(
    (table) => `SELECT * FROM ${table} LIMIT 5000`,
  ),
  ...TABLES.map((table) => `SHOW CREATE TABLE ${table}`),
  "SELECT * FROM books WHERE title > 'Volume 5' AND pages = 7",
  "SELECT * FROM dolt_diff('opening', 'main', 'books')",
  "UPDATE books SET pages = 1 WHERE id = 300; DELETE FROM branches WHERE code = 'Zoo'",
  "CALL dolt_commit('-Am', 'More'); CALL dolt_merge('dispute')",
];

/** The messages inside chunks: commits, schemas, tables, trees and the rest. Checks, reads and edits a forged database. */
export function open(): Target {
  return {
    next(random) {
      const { id, store, root } = forgeDatabase(random);
      async function feed(): Promise<boolean> {
        const isSound = fsck(store, root).problems.length === 0;
        const engine = createEngine(openSnapshotSource({ name: 'd', store, root, writable: true }));
        async function query(sql: string): Promise<void> {
          const { columns, rows } = await engine.openSession({ database: 'd' }).query(sql);
          for (const row of rows)
            for (const [i, { type }] of columns.entries()) if (row[i] !== null) formatValue(row[i], type);
        }
        // Any error will do for a database that fsck calls damaged, so long as it comes.
        for (const sql of QUERIES)
          await (isSound
            ? isTaken(() => query(sql), SqlError, HistoryError, StorageError)
            : query(sql).catch(() => {}));
        await engine.close();
        return isSound;
      }
      return { shown: `a ${id} message`, feed };
    },
  };
}
