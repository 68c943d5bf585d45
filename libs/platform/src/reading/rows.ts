import type { Platform } from '../platform.ts';
import type { RowsPage, Selection } from '../tasks/rows.ts';
import { rowsTask } from './tasks.ts';

/** A page of a table's rows, and how many rows there are to page through. */
export async function tableRows({ pool, results }: Platform, wanted: RowsPage & Selection, signal: AbortSignal) {
  const { snapshots, commit, table, where, sort, order } = wanted;
  if (!where && !sort && order !== 'desc') return pool.run(rowsTask('readRows'), wanted, { signal });
  const page = await pool.run(rowsTask('selectRows'), wanted, { query: true, signal });
  if (!where) return page;
  // A condition can read other commits by their names, so its count holds for one version of one database.
  const key = `count ${snapshots[0].databaseId} ${snapshots[0].version} ${commit} ${JSON.stringify([table, where])}`;
  return { ...page, total: await results.get(key, () => pool.run(rowsTask('countRows'), wanted, { query: true })) };
}
