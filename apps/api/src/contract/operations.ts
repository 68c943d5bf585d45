import { z } from 'zod';
import { DatabaseName, list, one, paging, time } from './common.ts';
import { route } from './route.ts';

export const Operation = z
  .object({
    id: z.string(),
    type: z.string().describe('Such as `merge`, `sql_write`, `import`, `dolt_ci`, `mirror` or `fork`'),
    status: z.enum(['queued', 'running', 'succeeded', 'failed']),
    description: z.string(),
    creator: z.string(),
    created_at: time,
    updated_at: time,
    cancelable: z.boolean(),
    progress: z
      .object({ stage: z.string(), rows: z.int(), fraction: z.number().nullable().describe('Of this stage, if known') })
      .nullable()
      .describe('Of an import or a mirror that is running'),
    error: z.object({ status: z.int(), code: z.string(), title: z.string(), detail: z.string() }).nullable(),
    result: z
      .object({
        pull_id: z.string().nullable(),
        commit_sha: z.string().nullable(),
        database: DatabaseName.nullable(),
        message: z.string().nullable(),
      })
      .nullable(),
  })
  .meta({ id: 'Operation' });

export const operationRoutes = {
  listOperations: route('GET', '~/operations', 'read', 'Operations, newest first', {
    query: paging(),
    returns: list(Operation),
  }),
  getOperation: route(
    'GET',
    '^/operations/{operation*}',
    'anyone',
    'One operation, by its id or the UUID that ends it',
    {
      query: z.object({
        wait_ms: z.coerce.number().int().min(0).max(30_000).default(0).describe('Wait this long for it to end'),
      }),
      returns: one(Operation),
    },
  ),
  cancelOperation: route(
    'DELETE',
    '^/operations/{operation*}',
    'user',
    'Cancel an operation of yours, or any as an admin',
  ),
};
