import type { Database } from '../generated/client.ts';
import type { Sides } from '../reading/diffs.ts';
import type { Merge } from '../tasks/merge.ts';

export function wholeRowTablesOf(database: Database): string[] {
  return JSON.parse(database.wholeRowTables);
}

/** The merge of a head into a base, under the settings of the database that holds the base. */
export function mergeOf(database: Database, { snapshots, base, head }: Sides): Merge {
  return { snapshots, ours: base, theirs: head, wholeRowTables: wholeRowTablesOf(database) };
}
