import { z } from 'zod';
import {
  accepted,
  Cells,
  count,
  created,
  flag,
  hash,
  list,
  name,
  one,
  optionalRef,
  paging,
  text,
  time,
} from './common.ts';
import { anyRange, pullRange } from './diffs.ts';
import { Commit } from './history.ts';
import { DOWNLOAD_TYPES } from './media-types.ts';
import { route } from './route.ts';

const atRef = z.object({ ref: optionalRef });

const Routine = z
  .object({
    dialect: z.string(),
    kind: z.string().describe('Such as `function`, `procedure`, `trigger` or `event`'),
    name: z.string(),
    signature: z.string().describe('What tells apart two of one name, or empty'),
    definition: z.string(),
  })
  .meta({ id: 'Routine' });

const Contents = z
  .object({
    commit_sha: z.string(),
    tables: z.array(z.object({ name: z.string(), row_count: count, column_count: count })),
    views: z.array(z.object({ name: z.string(), definition: z.string() })),
    routines: z.array(Routine),
    docs: z.array(z.string()),
    saved_queries: z.array(z.object({ name: z.string(), query: z.string(), description: z.string() })),
  })
  .meta({ id: 'Contents' });

const Column = z
  .object({
    name: z.string(),
    type: z.string(),
    is_primary_key: z.boolean(),
    nullable: z.boolean(),
    auto_increment: z.boolean(),
    default: z.string().nullable(),
    generated: z.string().nullable(),
    comment: z.string(),
  })
  .meta({ id: 'Column' });

const Table = z
  .object({
    name: z.string(),
    row_count: count,
    columns: z.array(Column),
    indexes: z.array(z.object({ name: z.string(), columns: z.array(z.string()), unique: z.boolean() })),
    foreign_keys: z.array(
      z.object({
        name: z.string(),
        columns: z.array(z.string()),
        referenced_table: z.string(),
        referenced_columns: z.array(z.string()),
      }),
    ),
    create_statement: z.string(),
  })
  .meta({ id: 'Table' });

const ResultColumn = z
  .object({ name: z.string(), type: z.string(), is_primary_key: z.boolean(), source_table: z.string().nullable() })
  .meta({ id: 'ResultColumn' });

export const QueryResult = z
  .object({
    columns: z.array(ResultColumn),
    rows: z.array(Cells).describe('A blob is `<binary>`, unless `binary=hex` is asked for'),
    status: z.enum(['success', 'error', 'timeout', 'row_limit', 'not_workspace']).describe('`not_workspace`: a write'),
    message: z.string(),
    warnings: z.array(z.string()),
    commit_sha: z.string(),
  })
  .meta({ id: 'QueryResult' });

export const sql = text(1_000_000).min(1);

const dialect = z
  .enum(['mysql', 'postgres', 'tsql'])
  .meta({
    id: 'Dialect',
    description: 'The language of `q`. When absent, MySQL, unless `q` opens with `-- dialect: NAME`',
  })
  .optional();

export const Query = z.object({
  ref: optionalRef,
  q: sql,
  dialect,
  limit: z.coerce.number().int().min(1).default(1000),
  timeout_ms: z.coerce
    .number()
    .int()
    .min(1)
    .default(30_000)
    .describe('At most 60000 is granted, unless the administrator chose otherwise'),
  binary: z.enum(['placeholder', 'hex']).default('placeholder'),
});

const Row = z
  .object({
    key: z.string(),
    cells: Cells,
    truncated: z.array(z.int()),
    blame: z.array(z.int()).optional().describe('For each cell, a position in `meta.commits`'),
  })
  .meta({ id: 'Row' });

const RowChange = z
  .object({ commit: Commit, before: Cells.nullable(), after: Cells.nullable(), changed: z.array(z.int()) })
  .meta({ id: 'RowChange' });

export const dataRoutes = {
  getContents: route('GET', '~/tables', 'read', 'The tables, views, routines, docs and saved queries at a ref', {
    query: atRef,
    returns: one(Contents),
  }),
  getSchema: route('GET', '~/schema', 'read', "Every table's definition", {
    query: atRef,
    returns: one(z.array(Table)),
  }),
  getTable: route('GET', '~/tables/{table}', 'read', "A table's definition", { query: atRef, returns: one(Table) }),
  listRows: route(
    'GET',
    '~/tables/{table}/rows',
    'read',
    "A table's rows. In key order, any page costs what the first does",
    {
      query: paging(100, 1000).extend({
        ref: optionalRef,
        offset: z.coerce.number().int().min(0).optional(),
        where: text(8000).optional().describe('A condition in SQL, such as `price > 10`'),
        sort: name().optional().describe('A column. The primary key when absent, and for ties'),
        order: z.enum(['asc', 'desc']).optional(),
        blame: flag.optional().describe('Also find the commit that last changed each cell'),
      }),
      returns: list(Row, {
        columns: z.array(Column),
        commit_sha: z.string(),
        total: count.describe('Of the rows that meet `where`'),
        commits: z.array(Commit).optional().describe('With `blame`, those that the rows refer to, newest first'),
      }),
    },
  ),
  getRowHistory: route(
    'GET',
    '~/tables/{table}/history',
    'read',
    'The commits that changed a row or a cell, newest first',
    {
      query: paging(20).extend({
        ref: optionalRef,
        key: name(16_384).describe("A row's `key`"),
        column: name().optional(),
      }),
      returns: list(RowChange, { columns: z.array(z.string()) }),
    },
  ),
  getDoc: route('GET', '~/docs/{doc}', 'read', 'A doc, such as README.md', {
    query: atRef,
    returns: one(z.object({ name: z.string(), text: z.string() }).meta({ id: 'Doc' })),
  }),
  putDoc: route('PUT', '~/docs/{doc}', 'write', 'Commit a doc. Null text deletes it', {
    body: z.object({ branch: name(), text: text(1_000_000).nullable(), message: name(10_000).optional() }),
    ...accepted,
  }),
  getQuery: route('GET', '~/sql', 'read', 'Run a read query', { query: Query, returns: one(QueryResult) }),
  postQuery: route('POST', '~/sql', 'read', 'Run a long read query', { body: Query, returns: one(QueryResult) }),
  writeSql: route('POST', '~/sql-writes', 'write', 'Run SQL, and commit all that it changes, or nothing', {
    body: z.object({
      from_branch: name(),
      to_branch: name().describe('Made from `from_branch` if it is absent'),
      q: sql,
      dialect,
      message: name(10_000).optional(),
    }),
    ...accepted,
  }),
};

const csvOptions = z.object({
  spreadsheet: flag
    .optional()
    .describe('Add a byte order mark, and keep cells such as `=1+1` from running as formulas'),
});

const FORMATS = ['csv', 'tsv', 'psv', 'json', 'jsonl', 'parquet'] as const;

export const downloadRoutes = {
  downloadCsv: route(
    'GET',
    '/csv/{owner}/{database}/{path*}',
    'read',
    '`REF/TABLE` as CSV, or `REF` as a zip of them',
    {
      query: csvOptions.extend({
        format: z
          .enum([...FORMATS, 'sql'])
          .default('csv')
          .describe('With `sql`, `REF` is one dump, which holds views, triggers and routines too'),
      }),
      produces: DOWNLOAD_TYPES,
    },
  ),
  downloadQuery: route('GET', '~/sql.csv', 'read', "A query's whole result", {
    query: csvOptions.extend({ format: z.enum(FORMATS).default('csv'), ref: optionalRef, q: sql, dialect }),
    produces: DOWNLOAD_TYPES,
  }),
  downloadDiff: route('GET', '~/diff.csv', 'read', "A table's changed rows", {
    query: csvOptions.extend({ table: name(), ...anyRange.shape }),
    produces: 'text/csv',
  }),
  downloadPullDiff: route(
    'GET',
    '~/pulls/{number}/diff.csv',
    'read',
    'The rows that a pull request changes in a table',
    {
      query: csvOptions.extend({ table: name(), ...pullRange.shape }),
      produces: 'text/csv',
    },
  ),
};

const Workspace = z
  .object({
    id: z.string(),
    ref: z.string().describe('Read, query or diff the workspace with this'),
    branch: z.string(),
    base_commit_sha: z.string(),
    head_commit_sha: z.string(),
    creator: z.string(),
    created_at: time,
    changes: z.array(Commit).describe("Newest first. Each one's message is its SQL"),
  })
  .meta({ id: 'Workspace' });

export const workspaceRoutes = {
  createWorkspace: route('POST', '~/workspaces', 'write', 'Open a place to try out changes to a branch', {
    body: z.object({
      branch: name(),
      commit_sha: hash
        .optional()
        .describe('An earlier commit of the branch to start from, such as the one that was read'),
    }),
    ...created(Workspace),
  }),
  listWorkspaces: route('GET', '~/workspaces', 'write', 'Your open workspaces', {
    returns: one(z.array(Workspace.omit({ changes: true, head_commit_sha: true }).meta({ id: 'WorkspaceSummary' }))),
  }),
  getWorkspace: route('GET', '~/workspaces/{workspace}', 'read', 'One workspace', { returns: one(Workspace) }),
  writeWorkspace: route('POST', '~/workspaces/{workspace}/sql', 'write', 'Run SQL in your workspace', {
    body: z.object({ q: sql, dialect }),
    ...accepted,
  }),
  undoWorkspace: route('POST', '~/workspaces/{workspace}/undo', 'write', 'Take back the last change', {
    returns: one(Workspace),
  }),
  commitWorkspace: route('POST', '~/workspaces/{workspace}/commit', 'write', 'End a workspace as one commit', {
    body: z.object({
      message: name(10_000),
      pull_request_branch_name: name().optional().describe('Commit to this new branch, and open a pull request'),
    }),
    ...accepted,
  }),
  deleteWorkspace: route('DELETE', '~/workspaces/{workspace}', 'write', 'Discard your workspace'),
};
