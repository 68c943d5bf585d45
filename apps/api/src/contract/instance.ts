import { z } from 'zod';
import { one } from './common.ts';
import { route } from './route.ts';

const Instance = z
  .object({
    version: z.string(),
    base_url: z.string().describe('Also the start of every remote URL'),
    sign_up_open: z.boolean().describe('To everyone, or to the addresses that rules allow'),
    sends_mail: z.boolean(),
  })
  .meta({ id: 'Instance' });

const Health = z.object({ status: z.literal('ok') }).meta({ id: 'Health' });

export const instanceRoutes = {
  getInstance: route('GET', '^/instance', 'anyone', 'Facts about this instance', { returns: one(Instance) }),
  getOpenApi: route('GET', '^/openapi.json', 'anyone', 'This document', { produces: 'application/json' }),
  getHealth: route('GET', '/healthz', 'anyone', 'Whether the process is alive', { returns: Health }),
  getReadiness: route('GET', '/readyz', 'anyone', 'Whether the application database answers', { returns: Health }),
  getMetrics: route('GET', '/metrics', 'siteAdmin', 'Metrics for Prometheus', { produces: 'text/plain' }),
};
