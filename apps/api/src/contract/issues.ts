import { z } from 'zod';
import { count, created, list, markdown, name, one, paging, search, text, time } from './common.ts';
import { Comment, commentBody } from './pulls.ts';
import { route } from './route.ts';

const Label = z.object({ name: z.string(), color: z.string(), description: z.string() }).meta({ id: 'Label' });

const Issue = z
  .object({
    issue_number: z.int(),
    title: z.string(),
    body: z.string(),
    state: z.enum(['open', 'closed']),
    creator: z.string(),
    labels: z.array(Label),
    assignees: z.array(z.string()),
    comment_count: count,
    created_at: time,
    updated_at: time,
    closed_at: time.nullable(),
  })
  .meta({ id: 'Issue' });

const triage = {
  labels: z.array(name(50)).max(20).optional().describe('Needs the write role'),
  assignees: z.array(name()).max(20).optional().describe('Needs the write role'),
};

export const issueRoutes = {
  listIssues: route('GET', '~/issues', 'read', 'Issues, newest first', {
    query: search.extend({
      state: z.enum(['open', 'closed', 'all']).default('all'),
      label: name().optional(),
      assignee: name().optional(),
    }),
    returns: list(Issue, { open: count, closed: count }),
  }),
  createIssue: route('POST', '~/issues', 'participant', 'Open an issue', {
    body: z.object({ title: name(), body: markdown.default(''), ...triage }),
    ...created(Issue),
  }),
  getIssue: route('GET', '~/issues/{number}', 'read', 'One issue', { returns: one(Issue) }),
  updateIssue: route(
    'PATCH',
    '~/issues/{number}',
    'participant',
    'Edit, close or reopen it, as its author or a writer',
    {
      body: z.object({ title: name(), body: markdown, state: z.enum(['open', 'closed']), ...triage }).partial(),
      returns: one(Issue),
    },
  ),
  listIssueComments: route('GET', '~/issues/{number}/comments', 'read', 'Comments, oldest first', {
    query: paging(100),
    returns: list(Comment),
  }),
  createIssueComment: route('POST', '~/issues/{number}/comments', 'participant', 'Comment', {
    body: commentBody,
    ...created(Comment),
  }),
  listLabels: route('GET', '~/labels', 'read', 'Labels', { returns: one(z.array(Label)) }),
  putLabel: route('PUT', '~/labels/{label}', 'write', 'Make or change a label', {
    body: z.object({
      color: z
        .string()
        .regex(/^[0-9a-fA-F]{6}$/, 'expected six hex digits')
        .default('6e7781'),
      description: text(255).default(''),
    }),
    returns: one(Label),
  }),
  deleteLabel: route('DELETE', '~/labels/{label}', 'write', 'Delete a label'),
};
