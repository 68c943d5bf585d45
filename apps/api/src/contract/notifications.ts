import { REASONS } from '@rowhouse/platform';
import { z } from 'zod';
import { count, DatabaseName, flag, list, name, one, paging, time } from './common.ts';
import { mailedToken } from './identity.ts';
import { route } from './route.ts';

const Notification = z
  .object({
    id: z.int().describe('Newer news of the same conversation replaces it, under a higher id'),
    database: DatabaseName,
    kind: z.enum(['pull', 'issue']),
    number: z.int(),
    title: z.string(),
    state: z.enum(['open', 'closed', 'merged']),
    reason: z.enum(REASONS),
    actor: z.string(),
    action: z.string().describe('What the actor did, such as `approved this`'),
    unread: z.boolean(),
    created_at: time,
  })
  .meta({ id: 'Notification' });

const WatchLevel = z.enum(['all', 'participating', 'ignore']).meta({ id: 'WatchLevel' });
const Watch = z.object({ level: WatchLevel });

const Subscription = z
  .object({ subscribed: z.boolean(), watch_level: WatchLevel, unread_notification: z.int().nullable() })
  .meta({ id: 'Subscription' });

const id = z.int32().positive();
const reading = { returns: one(Subscription) };
const choosing = { body: z.object({ subscribed: z.boolean() }) };

export const notificationRoutes = {
  listNotifications: route('GET', '^/notifications', 'user', 'Your inbox, newest first', {
    query: paging().extend({ unread: flag.optional() }),
    returns: list(Notification),
  }),
  countNotifications: route('GET', '^/notifications/count', 'user', 'How much waits for you', {
    returns: one(z.object({ unread: count, invitations: count, access_requests: count })),
  }),
  markNotifications: route('PATCH', '^/notifications', 'user', 'Mark notifications as read or unread', {
    body: z.object({
      unread: z.boolean(),
      ids: z.array(id).max(200).optional().describe('All of them when absent'),
      through_id: id.optional().describe('Leaves newer ones alone'),
    }),
  }),
  getWatch: route('GET', '~/watch', 'participant', 'What you hear from a database', { returns: one(Watch) }),
  setWatch: route('PUT', '~/watch', 'participant', 'Choose what you hear from a database', { body: Watch }),
  getPullSubscription: route('GET', '~/pulls/{number}/subscription', 'participant', 'Whether you follow it', reading),
  setPullSubscription: route('PUT', '~/pulls/{number}/subscription', 'participant', 'Follow or mute it', choosing),
  getIssueSubscription: route('GET', '~/issues/{number}/subscription', 'participant', 'Whether you follow it', reading),
  setIssueSubscription: route('PUT', '~/issues/{number}/subscription', 'participant', 'Follow or mute it', choosing),
  unsubscribe: route('POST', '^/unsubscribe', 'anyone', 'Mute the conversation that a mail was about', {
    query: z.object({
      token: mailedToken,
      everything: flag.default(false).describe('Turn all notification mail off instead'),
    }),
  }),
};

export const SendStatus = z.enum(['pending', 'sent', 'failed']).meta({ id: 'SendStatus' });

const MailStatus = z
  .object({
    state: z.enum(['off', 'on', 'failing']),
    problem: z.string().nullable(),
    server: z
      .object({ address: z.string(), from: z.string(), auth_method: z.string(), implicit_tls: z.boolean() })
      .nullable(),
    waiting: count,
    template_faults: z.array(z.string()),
  })
  .meta({ id: 'MailStatus' });

const Mail = z
  .object({
    id: z.int(),
    template: z.string(),
    address: z.string(),
    status: SendStatus,
    attempts: count,
    error: z.string().nullable(),
    created_at: time,
    next_attempt_at: time.nullable(),
  })
  .meta({ id: 'Mail', description: 'What it says is never shown, since that may be private' });

export const mailRoutes = {
  adminGetMail: route('GET', '^/admin/mail', 'siteAdmin', 'Whether mail works, and if not, why', {
    returns: one(MailStatus),
  }),
  adminListMail: route('GET', '^/admin/mail/messages', 'siteAdmin', 'The last 30 days of mail, newest first', {
    query: paging(),
    returns: list(Mail),
  }),
  adminSendTestMail: route('POST', '^/admin/mail/test', 'siteAdmin', 'Send a test message now', {
    body: z.object({ to: name() }),
  }),
  adminRetryMail: route('POST', '^/admin/mail/retry', 'siteAdmin', 'Try waiting mail again now'),
};
