import { z } from 'zod';
import { Cells, count, created, hash, list, name, one, paging, time } from './common.ts';
import { route } from './route.ts';

const runFields = {
  id: z.int(),
  event: z.enum(['push', 'pull_request', 'workflow_dispatch']),
  branch: z.string().describe("The branch that was checked, or the pull request's base"),
  pull_number: z.int().nullable(),
  head_commit_sha: z.string(),
  base_commit_sha: z.string().nullable(),
  status: z
    .enum(['queued', 'running', 'passed', 'failed', 'changed', 'error'])
    .describe("`changed` is a pull request that passes its own checks, and whose change to the base's is not accepted"),
  message: z.string(),
  failed_count: count,
  changed_count: count.describe("Of the base's checks, those that the pull request changes or removes"),
  accepted_by: z.string().nullable(),
  operation_id: z.string(),
  created_at: time,
};

const CheckResult = z
  .object({
    name: z.string(),
    source: z.string().describe('Its workflow and job, or `dolt_tests` and its group'),
    query: z.string(),
    assertions: z.array(z.object({ type: z.string(), comparator: z.string(), value: z.string().nullable() })),
    uses: z.array(z.string()).describe('The views and functions that the query leads to'),
    change: z
      .enum(['added', 'removed', 'replaced', 'replacement'])
      .nullable()
      .describe(
        "A check that a pull request changes is listed twice: as `replaced`, in the base's form, and as its `replacement`",
      ),
    passed: z.boolean(),
    message: z.string().nullable(),
    row_count: count,
    columns: z.array(z.object({ name: z.string(), type: z.string(), is_primary_key: z.boolean() })),
    rows: z.array(Cells).describe("The start of a failed check's result"),
  })
  .meta({ id: 'CheckResult' });

const CheckRun = z.object(runFields).meta({ id: 'CheckRun' });

const PullChecks = z
  .object({
    run: CheckRun.nullable().describe('For the present head and base. Null if there are no checks'),
    required: z.boolean(),
    can_accept: z.boolean(),
  })
  .meta({ id: 'PullChecks' });

export const checkRoutes = {
  listCheckRuns: route('GET', '~/checks', 'read', 'Runs of checks, newest first', {
    query: paging().extend({ branch: name().optional(), commit: hash.optional() }),
    returns: list(CheckRun),
  }),
  getCheckRun: route('GET', '~/checks/{id}', 'read', 'One run, with its results', {
    returns: one(z.object({ ...runFields, results: z.array(CheckResult) })),
  }),
  runChecks: route('POST', '~/checks', 'write', "Check a branch's head", {
    body: z.object({ branch: name() }),
    ...created(CheckRun),
  }),
  getPullChecks: route('GET', '~/pulls/{number}/checks', 'read', 'The checks of the merge result', {
    returns: one(PullChecks),
  }),
  rerunPullChecks: route(
    'POST',
    '~/pulls/{number}/checks',
    'participant',
    'Run them again, as its author or a writer',
    {
      returns: one(PullChecks),
    },
  ),
  acceptCheckChanges: route(
    'POST',
    '~/pulls/{number}/checks/acceptance',
    'write',
    "Accept a change to the base's checks",
    {
      body: z.object({ run_id: z.int().min(1).describe('The run that you looked at') }),
      returns: one(PullChecks),
    },
  ),
};
