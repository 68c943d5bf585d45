import { z } from 'zod';
import { EmailAddress } from './accounts.ts';
import { markdown, name, ref, text, time, Visibility } from './common.ts';
import { sql } from './data.ts';
import { fileType, importOperation, primaryKeys } from './imports.ts';
import { commentBody } from './pulls.ts';
import { type Audience, type Method, type RouteShapes, route } from './route.ts';

const failure = z
  .looseObject({ status: z.literal('Error'), message: z.string() })
  .meta({ id: 'V1Error', description: 'Sent with the status 400, and the names from the path' });

/** As `route`, with `~` and `^` standing for v1alpha1's paths. */
function v1<const Path extends string, const Who extends Audience, Shapes extends RouteShapes>(
  method: Method,
  path: Path,
  who: Who,
  summary: string,
  shapes: Shapes,
) {
  const full = path.replace(/^~/, '^/{owner}/{database}').replace(/^\^/, '/api/v1alpha1') as Path;
  return route(method, full, who, summary, { ...shapes, failure });
}

const strings = <const Name extends string>(...names: Name[]) =>
  Object.fromEntries(names.map((field) => [field, z.string()])) as Record<Name, z.ZodString>;

const status = z.literal('Success');
const inDatabase = z.object({ status, ...strings('database_owner', 'database_name') });
const repository = z.object(strings('repository_owner', 'repository_name'));
const paged = inDatabase.extend({ next_page_token: z.string().optional() });
const pageToken = z.object({ pageToken: z.string().max(1000).optional() });
const operation = z.object({ operationName: name() });
const revision = { revisionType: z.enum(['branch', 'ref', 'commit']), revisionName: ref };
const execution = {
  query_execution_status: z.enum(['Success', 'Error', 'RowLimit']),
  query_execution_message: z.string(),
};

const query = {
  query: z.object({ q: sql.default('SHOW TABLES;') }),
  returns: repository.extend({
    ...execution,
    ...strings('commit_ref', 'sql_query'),
    schema: z.array(z.object(strings('columnName', 'columnType'))),
    rows: z.array(z.record(z.string(), z.string().nullable())),
  }),
};

export const v1DataRoutes = {
  v1Query: v1('GET', '~', 'read', 'Run a read query on the default branch', query),
  v1QueryRef: v1('GET', '~/{ref*}', 'read', 'Run a read query', query),
  v1Write: v1('POST', '~/write/{from}/{to}', 'write', 'Commit SQL on `to`. Without SQL, merge `from` into `to`', {
    query: z.object({ q: text(1_000_000).optional() }),
    body: z.object({ query: text(1_000_000).optional() }),
    returns: repository.extend({
      ...execution,
      ...strings('from_branch_name', 'to_branch_name', 'query', 'operation_name'),
    }),
  }),
  v1GetWrite: v1('GET', '~/write', 'read', 'Poll a write', {
    query: operation,
    returns: z.object({
      _id: z.string(),
      done: z.boolean(),
      res_details: z
        .object({ ...execution, ...strings('owner_name', 'repository_name', 'from_commit_id', 'to_commit_id') })
        .optional(),
    }),
  }),
};

const Release = z.object({
  ...strings('release_title', 'release_tag', 'release_commit_sha', 'release_description'),
  release_created_at: time,
  release_updated_at: time,
});

export const v1DatabaseRoutes = {
  v1GetUser: v1('GET', '^/user', 'user', 'The caller', {
    returns: z.object({
      status,
      ...strings('username', 'display_name', 'bio', 'location', 'url', 'profile_picture_url'),
      email_addresses: z.array(EmailAddress),
    }),
  }),
  v1CreateDatabase: v1('POST', '^/database', 'user', 'Make a database', {
    body: z.object({
      ownerName: name().optional(),
      repoName: name(),
      visibility: Visibility.default('private'),
      description: text(500).default(''),
    }),
    returns: repository.extend({ status, visibility: Visibility, description: z.string() }),
  }),
  v1Fork: v1('POST', '^/fork', 'user', 'Fork a database', {
    body: z.object({ parentOwnerName: name(), parentDatabaseName: name(), ownerName: name().optional() }),
    returns: z.object({ status, ...strings('parent_owner', 'parent_database', 'forked_owner', 'operation_name') }),
  }),
  v1GetFork: v1('GET', '^/fork', 'anyone', 'Poll a fork', {
    query: operation,
    returns: inDatabase.extend({ done: z.boolean(), operation_name: z.string() }),
  }),
  v1ListForks: v1('GET', '~/forks', 'read', 'Direct forks', {
    query: pageToken,
    returns: paged.extend({
      forks: z.array(inDatabase.omit({ status: true })),
      ...z
        .object(strings('parent_owner', 'parent_database_name', 'network_root_owner', 'network_root_database_name'))
        .partial().shape,
      fork_network_count: z.int(),
    }),
  }),
  v1ListBranches: v1('GET', '~/branches', 'read', 'Branches', {
    query: pageToken,
    returns: paged.extend({ branches: z.array(z.object(strings('branch_name'))) }),
  }),
  v1CreateBranch: v1('POST', '~/branches', 'write', 'Make a branch', {
    body: z.object({ newBranchName: name(), ...revision }),
    returns: inDatabase.extend(strings('new_branch_name', 'revision_type', 'revision_name')),
  }),
  v1ListTags: v1('GET', '~/tags', 'read', 'Tags', {
    query: pageToken,
    returns: paged.extend({ tags: z.array(z.object({ ...strings('tag_name', 'tag_description'), tagged_at: time })) }),
  }),
  v1CreateTag: v1('POST', '~/tags', 'write', 'Make a tag', {
    body: z.object({ tagName: name(), tagMessage: text(10_000).default(''), ...revision }),
    returns: inDatabase.extend(strings('tag_name', 'tag_description', 'revision_type', 'revision_name')),
  }),
  v1ListReleases: v1('GET', '~/releases', 'read', 'Releases', {
    query: pageToken.extend({ next_page_token: pageToken.shape.pageToken }),
    returns: paged.extend({ releases: z.array(Release) }),
  }),
  v1CreateRelease: v1('POST', '~/releases', 'write', 'Publish a release', {
    body: z.union(
      [
        z.object({
          title: name(),
          tag: name(),
          commitSha: ref.optional(),
          description: markdown.default(''),
          createTagIfNotExists: z.boolean().default(false),
        }),
        z.object({ tagName: name(), tagMessage: markdown.default(''), ...revision }),
      ],
      { error: 'expected title and tag, or else tagName, revisionType and revisionName' },
    ),
    returns: inDatabase.extend(Release.shape),
  }),
};

const pullFields = strings('pull_id', 'title', 'description', 'state');

export const v1PullRoutes = {
  v1ListPulls: v1('GET', '~/pulls', 'read', 'Pull requests', {
    query: pageToken,
    returns: paged.extend({ pulls: z.array(z.object({ ...pullFields, created_at: time, creator: z.string() })) }),
  }),
  v1CreatePull: v1('POST', '~/pulls', 'participant', 'Open a pull request', {
    body: z.object({
      title: name(),
      description: markdown.default(''),
      fromBranchName: name(),
      toBranchName: name(),
      fromBranchOwnerName: name().optional(),
      fromBranchRepoName: name().optional(),
      toBranchOwnerName: name().optional(),
      toBranchRepoName: name().optional(),
    }),
    returns: z.object({
      status,
      ...strings('pull_id', 'title', 'description'),
      ...strings(
        'from_owner_name',
        'from_repository_name',
        'from_branch_name',
        'to_owner_name',
        'to_repository_name',
        'to_branch_name',
      ),
    }),
  }),
  v1GetPull: v1('GET', '~/pulls/{number}', 'read', 'One pull request', {
    returns: inDatabase.extend({
      ...pullFields,
      ...strings('author', 'from_branch', 'from_branch_owner', 'from_branch_database', 'from_branch_name'),
      ...strings('to_branch', 'to_branch_owner', 'to_branch_database', 'to_branch_name'),
      created_at: time,
    }),
  }),
  v1UpdatePull: v1('PATCH', '~/pulls/{number}', 'participant', 'Edit or close it', {
    body: z
      .object({ title: name(), description: markdown, state: z.enum(['open', 'closed', 'Open', 'Closed']) })
      .partial(),
    returns: inDatabase.extend(pullFields),
  }),
  v1Comment: v1('POST', '~/pulls/{number}/comments', 'participant', 'Comment', {
    body: z.object({ comment: commentBody.shape.body }),
    returns: repository.extend({ status, ...strings('pull_id', 'comment') }),
  }),
  v1Merge: v1('POST', '~/pulls/{number}/merge', 'write', 'Merge', {
    returns: inDatabase.extend(strings('pull_id', 'operation_name', 'user_operation_name')),
  }),
  v1GetMerge: v1('GET', '~/pulls/{number}/merge', 'read', 'Poll a merge. One that failed is an error', {
    query: operation,
    returns: inDatabase.extend({ ...strings('operation_name', 'job_status', 'pull_id'), job_created: z.boolean() }),
  }),
};

/** `Csv` and `Create` are spelled so here. */
const anyCase = z.string().toLowerCase();

export const uploadParams = z.object({
  branchName: name(),
  tableName: text(64).trim().optional(),
  fileName: name().optional(),
  fileType: anyCase.pipe(fileType).optional(),
  importOp: anyCase.pipe(importOperation).optional(),
  primaryKeys: primaryKeys.optional(),
  encoding: name(40).optional(),
  decimalMark: z.enum(['point', 'comma']).optional(),
  dateOrder: z.enum(['dmy', 'mdy']).optional(),
});

export const v1UploadRoutes = {
  v1Upload: v1('POST', '~/upload', 'write', 'Propose the form field `file`, as the JSON in the field `params` says', {
    consumes: 'multipart/form-data',
    returns: inDatabase.extend(strings('branch_name', 'table_name', 'operation_name', 'user_operation_name')),
  }),
  v1GetUpload: v1('GET', '~/upload', 'read', 'Poll an upload. One that failed is an error', {
    query: operation,
    returns: inDatabase.extend({
      ...strings('operation_name', 'job_status'),
      job_created: z.boolean(),
      pull_id: z.string().optional(),
    }),
  }),
};

export const v1JobRoutes = {
  v1ListJobs: v1('GET', '~/jobs', 'read', 'Jobs', {
    query: pageToken,
    returns: paged.extend({
      jobs: z.array(
        z.object({ ...strings('job_id', 'creator', 'description', 'job_type', 'status', 'error'), created_at: time }),
      ),
    }),
  }),
  v1ListOperations: v1(
    'GET',
    '^/users/{name}/operations',
    'user',
    "A user's operations on databases that you can read",
    {
      query: pageToken.extend({ operationType: name(40).optional() }),
      returns: z.object({
        status,
        next_page_token: z.string().optional(),
        operations: z.array(
          z.object({
            ...strings('operation_name', 'creator', 'description', 'operation_type', 'operation_status', 'error'),
            metadata: z.record(z.string(), z.unknown()),
            created_at: time,
            updated_at: time,
          }),
        ),
      }),
    },
  ),
};
