import { z } from 'zod';
import { DatabaseName, one, text, time } from './common.ts';
import { route } from './route.ts';

const AccessRequest = z
  .object({ database: DatabaseName, username: z.string(), message: z.string(), created_at: time })
  .meta({ id: 'AccessRequest' });

const requests = { returns: one(z.array(AccessRequest)) };

export const accessRequestRoutes = {
  getOwnAccessRequest: route('GET', '~/access-request', 'participant', 'Whether you have asked for write access', {
    returns: one(z.object({ waiting: z.boolean() })),
  }),
  requestAccess: route('POST', '~/access-request', 'participant', "Ask the database's admins for write access", {
    body: z.object({ message: text(500).default('') }),
  }),
  withdrawAccessRequest: route('DELETE', '~/access-request', 'participant', 'Withdraw your request for write access'),
  listAccessRequests: route('GET', '~/access-requests', 'admin', 'Who asks for write access: the oldest 100', requests),
  answerAccessRequest: route('POST', '~/access-requests/{name}/answer', 'admin', 'Grant or decline write access', {
    body: z.object({ grant: z.boolean() }),
  }),
  listWaitingAccessRequests: route(
    'GET',
    '^/access-requests',
    'user',
    'The requests that wait for your answer',
    requests,
  ),
};
