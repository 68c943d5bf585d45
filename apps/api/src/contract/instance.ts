import { z } from 'zod';
import { one } from './common.ts';
import { route } from './route.ts';
import { SignOnProvider } from './sign-on.ts';

const Instance = z
  .object({
    version: z.string(),
    base_url: z.string().describe('Also the start of every remote URL'),
    sign_up_open: z.boolean().describe('To everyone, or to the addresses that rules allow'),
    sends_mail: z.boolean(),
    sign_on: z.array(SignOnProvider),
    sign_on_required: z.boolean().describe('Only administrators may use a password that is stored here'),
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

export const brandingRoutes = {
  getStyleSheet: route('GET', '^/instance/style.css', 'anyone', "The administrator's colours and logo, for the pages", {
    produces: 'text/css',
  }),
  getLogo: route('GET', '^/instance/logo', 'anyone', "The administrator's logo", { produces: 'image/*' }),
};
