import { z } from 'zod';
import { count, one, time } from './common.ts';
import { route } from './route.ts';

const Series = z
  .object({
    counts: z.array(count).describe('One for each step'),
    failed: z.array(count).describe('Among those'),
    mean_ms: z.number().nullable(),
  })
  .meta({ id: 'Series' });

const Status = z
  .object({
    users: count,
    databases: count,
    jobs_running: count,
    jobs_queued: count,
    mail_problem: z.string().nullable(),
    disk: z.object({ free_bytes: count, total_bytes: count }).describe("The data folder's, where the API runs"),
    starts_at: time,
    step_seconds: count,
    requests: Series.describe('To the API. A failure is a status of 500 or more'),
    queries: Series.describe('Read queries, from the pages and the API'),
    pushes: Series,
    jobs: Series,
    mail: Series,
    storage_bytes: z.array(count.nullable()).describe('All hosted databases. Null before the first measurement'),
  })
  .meta({ id: 'Status' });

export const statusRoutes = {
  adminGetStatus: route('GET', '^/admin/status', 'siteAdmin', 'What the instance holds, and has been doing', {
    query: z.object({ period: z.enum(['6h', '24h', '7d', '30d']).default('24h') }),
    returns: one(Status),
  }),
};
