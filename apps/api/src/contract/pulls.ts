import { z } from 'zod';
import { Event } from './accounts.ts';
import {
  accepted,
  Cells,
  count,
  created,
  DatabaseName,
  hash,
  list,
  markdown,
  name,
  one,
  paging,
  search,
  text,
  time,
} from './common.ts';
import { Query, QueryResult } from './data.ts';
import { TableConflicts } from './diffs.ts';
import { Commit } from './history.ts';
import { route } from './route.ts';

const PullBranch = z
  .object({
    database: DatabaseName.nullable().describe('Null for a fork that is deleted, or hidden from the caller'),
    branch_name: z.string(),
  })
  .meta({ id: 'PullBranch' });

const PullState = z.enum(['open', 'closed', 'merged']).meta({ id: 'PullState' });
const Verdict = z.enum(['approved', 'changes_requested', 'none']);

const PullSummary = z
  .object({
    pull_number: z.int(),
    title: z.string(),
    description: z.string(),
    state: PullState,
    draft: z.boolean(),
    creator: z.string(),
    from_branch: PullBranch,
    to_branch: PullBranch,
    comment_count: count,
    review_status: Verdict,
    created_at: time,
    updated_at: time,
    closed_at: time.nullable().describe('When it was closed or merged'),
  })
  .meta({ id: 'PullSummary' });

const Pull = PullSummary.extend({
  head_commit_sha: z.string(),
  base_commit_sha: z.string(),
  head_branch_exists: z.boolean(),
  merge_commit_sha: z.string().nullable(),
  merged_by: z.string().nullable(),
  requested_reviewers: z.array(z.string()),
  can_edit: z.boolean(),
  can_update_branch: z.boolean().describe("Whether the caller may commit to the head's database"),
}).meta({ id: 'Pull' });

export const Comment = z
  .object({ comment_id: z.string(), author: z.string(), body: z.string(), created_at: time, updated_at: time })
  .meta({ id: 'Comment' });

export const commentBody = z.object({ body: markdown.regex(/\S/, 'must not be empty') });

const branch = z.object({
  database: z.object({ owner: name(), name: name() }).optional().describe('The one in the path when absent'),
  branch_name: name(),
});

export const pullRoutes = {
  listPulls: route('GET', '~/pulls', 'read', 'Pull requests, newest first', {
    query: search.extend({
      state: z.enum([...PullState.options, 'all']).default('all'),
      creator: name().optional(),
      reviewer: name().optional().describe('Those that wait for this user'),
      review_status: Verdict.optional(),
    }),
    returns: list(PullSummary, { open: count, closed: count, merged: count }),
  }),
  createPull: route('POST', '~/pulls', 'participant', 'Open a pull request', {
    body: z.object({
      title: name(),
      description: markdown.default(''),
      from_branch: branch,
      to_branch: branch,
      draft: z.boolean().default(false),
    }),
    ...created(Pull),
  }),
  getPull: route('GET', '~/pulls/{number}', 'read', 'One pull request', { returns: one(Pull) }),
  updatePull: route('PATCH', '~/pulls/{number}', 'participant', 'Edit, close or reopen it, as its author or a writer', {
    body: z
      .object({ title: name(), description: markdown, state: z.enum(['open', 'closed']), draft: z.boolean() })
      .partial(),
    returns: one(Pull),
  }),
  listPullCommits: route('GET', '~/pulls/{number}/commits', 'read', 'Its commits, newest first', {
    query: paging(100, 250),
    returns: list(Commit),
  }),
  listPullEvents: route('GET', '~/pulls/{number}/events', 'read', 'What has happened to it, oldest first', {
    query: paging(100),
    returns: list(Event),
  }),
  listPullComments: route('GET', '~/pulls/{number}/comments', 'read', 'Comments outside threads, oldest first', {
    query: paging(100),
    returns: list(Comment),
  }),
  createPullComment: route('POST', '~/pulls/{number}/comments', 'participant', 'Comment', {
    body: commentBody,
    ...created(Comment),
  }),
  updateComment: route('PATCH', '~/comments/{id}', 'participant', 'Edit your comment on a pull request or an issue', {
    body: commentBody,
    returns: one(Comment),
  }),
  deleteComment: route('DELETE', '~/comments/{id}', 'participant', "Delete your comment, or anyone's as an admin"),
};

const ReviewState = z.enum(['approved', 'changes_requested', 'commented']).meta({ id: 'ReviewState' });

const Review = z
  .object({
    id: z.int(),
    author: z.string(),
    state: ReviewState,
    body: z.string(),
    commit_sha: z.string(),
    stale: z.boolean().describe('The head has moved since'),
    created_at: time,
  })
  .meta({ id: 'Review' });

const Thread = z
  .object({
    id: z.int(),
    table: z.string(),
    row_key: z.string().nullable(),
    row_label: z.string().nullable().describe('Such as `id = 7`'),
    column: z.string().nullable(),
    commit_sha: z.string(),
    outdated: z.boolean().describe('The cell, row or table has changed since'),
    resolved_by: z.string().nullable(),
    comments: z.array(Comment),
    created_at: time,
  })
  .meta({ id: 'Thread' });

export const reviewRoutes = {
  listReviews: route('GET', '~/pulls/{number}/reviews', 'read', 'Reviews, oldest first', {
    query: paging(100),
    returns: list(Review),
  }),
  createReview: route(
    'POST',
    '~/pulls/{number}/reviews',
    'participant',
    "Review. Only writers' verdicts gate the merge",
    {
      body: z.object({
        state: ReviewState,
        body: markdown.default(''),
        commit_sha: hash.optional().describe('The head that was read. The review is refused if it has moved'),
      }),
      ...created(Review),
    },
  ),
  requestReview: route('PUT', '~/pulls/{number}/reviewers/{name}', 'participant', 'Ask a user for a review'),
  withdrawReviewRequest: route('DELETE', '~/pulls/{number}/reviewers/{name}', 'participant', 'Stop asking'),
  listThreads: route('GET', '~/pulls/{number}/threads', 'read', 'Conversations on tables, rows and cells', {
    query: paging(200),
    returns: list(Thread),
  }),
  createThread: route('POST', '~/pulls/{number}/threads', 'participant', 'Start a conversation', {
    body: commentBody.extend({
      table: name(),
      row_key: name(16_384).optional(),
      column: name().optional(),
      commit_sha: hash.optional().describe('The head that was shown'),
    }),
    ...created(Thread),
  }),
  replyToThread: route('POST', '~/pulls/{number}/threads/{id}/comments', 'participant', 'Reply', {
    body: commentBody,
    ...created(Comment),
  }),
  resolveThread: route('PATCH', '~/pulls/{number}/threads/{id}', 'participant', 'Resolve or reopen a conversation', {
    body: z.object({ resolved: z.boolean() }),
  }),
};

const Mergeability = z
  .object({
    mergeable: z.boolean(),
    reason: z.enum([
      'ready',
      'merged',
      'closed',
      'draft',
      'branch_missing',
      'nothing_to_merge',
      'conflicts',
      'cannot_merge',
      'changes_requested',
      'approvals_required',
      'checks_pending',
      'checks_failed',
      'checks_changed',
    ]),
    message: z.string(),
    head_commit_sha: z.string(),
    base_commit_sha: z.string(),
    behind: z.boolean().describe('The base has commits that the head lacks'),
    conflicts: z.array(TableConflicts),
    approvals: count,
    required_approvals: count,
  })
  .meta({ id: 'Mergeability' });

const ConflictRow = z
  .object({
    key: z.string(),
    base: Cells.nullable().describe('In the common ancestor'),
    ours: Cells.nullable().describe('On the branch that is merged into'),
    theirs: Cells.nullable().describe("On the pull request's branch"),
    copies: z.object({ base: count, ours: count, theirs: count }).describe('More than 1 only in a table without a key'),
    conflicting: z.array(z.int()).describe('Positions of cells that the two sides set differently'),
    violations: z.array(z.string()).describe('The constraints that the merged row would break'),
  })
  .meta({ id: 'ConflictRow' });

const Side = z.enum(['ours', 'theirs']).meta({ id: 'Side' });

const TableChoice = z
  .object({
    table: name(),
    take: Side.optional().describe(
      'Settles what `rows` leaves open: conflicting cells, or else the row. After a schema conflict, the whole table',
    ),
    rows: z
      .array(
        z.object({
          key: name(16_384),
          take: z
            .enum([...Side.options, 'delete'])
            .optional()
            .describe('The whole row. Absent: merge by cell'),
          cells: z
            .array(z.object({ column: name(), take: Side.optional(), value: text(1_000_000).nullable().optional() }))
            .default([]),
        }),
      )
      .default([]),
  })
  .meta({ id: 'TableChoice' });

const Resolution = z
  .object({ head_commit_sha: hash, base_commit_sha: hash, choices: z.array(TableChoice) })
  .meta({ id: 'Resolution' });

export const mergeRoutes = {
  getMergeability: route('GET', '~/pulls/{number}/mergeability', 'read', 'Whether it can merge, and why not', {
    returns: one(Mergeability),
  }),
  mergePull: route('POST', '~/pulls/{number}/merge', 'write', 'Merge. Conflicts are reported by the operation', {
    body: z.object({
      head_commit_sha: hash.optional().describe('The head that was reviewed. The present head when absent'),
      method: z.enum(['merge', 'squash']).default('merge'),
      message: name(10_000).optional(),
      delete_branch: z.boolean().optional().describe("The database's setting when absent"),
    }),
    ...accepted,
  }),
  listConflicts: route('GET', '~/pulls/{number}/conflicts/{table}', 'read', "A table's conflicts and violations", {
    query: paging(100, 1000),
    returns: list(ConflictRow, {
      columns: z.array(z.object({ name: z.string(), type: z.string(), is_primary_key: z.boolean() })),
      our_create_statement: z.string().nullable(),
      their_create_statement: z.string().nullable(),
    }),
  }),
  getResolution: route(
    'GET',
    '~/pulls/{number}/resolution',
    'participant',
    'Your saved choices, while they still apply',
    {
      returns: one(Resolution.nullable()),
    },
  ),
  saveResolution: route('PUT', '~/pulls/{number}/resolution', 'participant', 'Save your choices so far', {
    body: Resolution,
  }),
  updateBranch: route('POST', '~/pulls/{number}/update-branch', 'participant', 'Merge the base into the head', {
    body: z.object({ resolution: Resolution.optional().describe('Needed when they conflict') }),
    ...accepted,
  }),
  revertPull: route(
    'POST',
    '~/pulls/{number}/revert',
    'write',
    'Open a pull request that undoes a merged one',
    accepted,
  ),
  queryMergeResult: route('POST', '~/pulls/{number}/sql', 'read', 'Query the data as the merge would leave it', {
    body: Query.omit({ ref: true }).extend({
      on: z
        .enum(['merge', 'head'])
        .default('merge')
        .describe('`head` reads its branch as it is, even if that conflicts'),
    }),
    returns: one(QueryResult),
  }),
};
