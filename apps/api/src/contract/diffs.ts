import { z } from 'zod';
import { Cells, count, flag, list, name, one, paging, ref } from './common.ts';
import { Commit } from './history.ts';
import { route } from './route.ts';

const DiffColumn = z
  .object({
    name: z.string(),
    old_name: z.string().nullable().describe('Null for an added column'),
    type: z.string(),
    old_type: z.string().nullable(),
    is_primary_key: z.boolean(),
    status: z.enum(['unchanged', 'added', 'dropped', 'altered']),
  })
  .meta({ id: 'DiffColumn' });

const counted = count.nullable().describe('Null with `counts=false`');

const TableDiff = z
  .object({
    table: z.string(),
    rows_added: counted,
    rows_deleted: counted,
    rows_modified: counted,
    cells_modified: z.array(count).nullable().describe('For each of `columns`, how many modified rows changed it'),
    status: z.enum(['added', 'dropped', 'renamed', 'modified']),
    old_name: z.string().nullable(),
    schema_changed: z.boolean(),
    data_changed: z.boolean(),
    key_changed: z.boolean(),
    note: z.string().nullable().describe('How rows were matched, when not by the primary key'),
    columns: z.array(DiffColumn),
    from_create_statement: z.string().nullable(),
    to_create_statement: z.string().nullable(),
  })
  .meta({ id: 'TableDiff' });

const ChangeKind = z.enum(['added', 'deleted', 'modified']).meta({ id: 'ChangeKind' });

const RowDiff = z
  .object({
    kind: ChangeKind,
    key: z.string().describe('Names the row in threads, and in its history'),
    before: Cells.nullable().describe('In the order of `columns`. Binary values are `0x` and hex digits'),
    after: Cells.nullable(),
    changed: z.array(z.int()).describe('Positions of the cells that differ, in a modified row'),
    truncated: z.array(z.int()).describe('Positions of cells that were cut to `max_cell_length`'),
    copies: count.describe('In a table without a key, how many equal rows this stands for. Otherwise 1'),
  })
  .meta({ id: 'RowDiff' });

const ColumnSummary = z
  .object({
    column: z.string(),
    cells_changed: count,
    nulls_gained: count,
    nulls_lost: count,
    common_changes: z.array(z.object({ before: z.string().nullable(), after: z.string().nullable(), count })),
    common_changes_exact: z.boolean().describe('False when there were too many different pairs to count them all'),
    shift: z
      .object({
        min: z.number(),
        max: z.number(),
        mean: z.number(),
        histogram: z.array(count).describe('Equal steps from `min` to `max`, of a sample when changes are many'),
      })
      .nullable()
      .describe('New minus old, in a numeric column; approximate'),
  })
  .meta({ id: 'ColumnSummary' });

const ends = { from_commit_sha: z.string().nullable(), to_commit_sha: z.string() };

const range = z.object({
  from: ref.optional().describe('The first parent of `to` when absent'),
  to: ref,
  three_dot: flag.optional().describe('Start from the common ancestor of the two'),
});

export const pullRange = z.object({
  from: ref.optional().describe('With `to`, pins paging to what was shown; alone, gives the changes since a review'),
  to: ref.optional(),
});

const tables = z.object({ counts: flag.default(true).describe('False answers at once, however large the change') });

const rows = paging(100, 1000).extend({
  kind: ChangeKind.optional(),
  column: name().optional().describe('Only modified rows that changed this column'),
  key: name(16_384).optional().describe('Only the row with this `key`'),
  offset: z.coerce.number().int().min(0).optional().describe('Rows to pass over first'),
  max_cell_length: z.coerce.number().int().min(1).max(16_000_000).default(10_000),
});

const tableList = z.object({ data: z.array(TableDiff), meta: z.object(ends) });
const rowList = list(RowDiff, { columns: z.array(DiffColumn), ...ends });
const summaries = one(z.array(ColumnSummary));

export const TableConflicts = z
  .object({
    table: z.string(),
    kind: z.enum(['rows', 'schema', 'violations']),
    count,
    message: z.string(),
  })
  .meta({ id: 'TableConflicts' });

const Comparison = z
  .object({
    base_commit_sha: z.string(),
    head_commit_sha: z.string(),
    merge_base_sha: z.string().nullable(),
    ahead_by: count,
    behind_by: count,
    commits: z.array(Commit).describe('Up to 250 that only the head has, newest first'),
    mergeable: z.boolean(),
    message: z.string(),
    conflicts: z.array(TableConflicts),
    open_pull_number: z.int().nullable(),
  })
  .meta({ id: 'Comparison' });

const headDatabase = z.object({
  head_database: name().optional().describe('`OWNER/NAME` of a fork that holds the head'),
});
export const anyRange = range.extend(headDatabase.shape);

export const diffRoutes = {
  compare: route('GET', '~/compare', 'read', 'What a pull request from `head` to `base` would hold', {
    query: headDatabase.extend({ base: ref, head: ref }),
    returns: one(Comparison),
  }),
  getDiff: route('GET', '~/diff', 'read', 'The tables that differ between two refs', {
    query: anyRange.extend(tables.shape),
    returns: tableList,
  }),
  getDiffRows: route('GET', '~/diff/{table}', 'read', "A table's changed rows", {
    query: anyRange.extend(rows.shape),
    returns: rowList,
  }),
  getDiffColumns: route('GET', '~/diff/{table}/columns', 'read', 'A summary of each changed column', {
    query: anyRange,
    returns: summaries,
  }),
  getPullDiff: route('GET', '~/pulls/{number}/diff', 'read', 'The tables that a pull request changes', {
    query: pullRange.extend(tables.shape),
    returns: tableList,
  }),
  getPullDiffRows: route('GET', '~/pulls/{number}/diff/{table}', 'read', 'The rows that it changes in a table', {
    query: pullRange.extend(rows.shape),
    returns: rowList,
  }),
  getPullDiffColumns: route(
    'GET',
    '~/pulls/{number}/diff/{table}/columns',
    'read',
    'A summary of each changed column',
    {
      query: pullRange,
      returns: summaries,
    },
  ),
};
