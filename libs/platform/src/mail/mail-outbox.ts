import { accessById } from '../access/access.ts';
import { actorOf } from '../accounts/actor.ts';
import { unseal } from '../accounts/sealing.ts';
import { brandingVariables } from '../branding/mail-variables.ts';
import { SMTP_VARIABLES } from '../config/mail-config.ts';
import { PlatformError } from '../errors.ts';
import { afterFailure, dueNow, lease, type Outbox } from '../events/outbox.ts';
import type { Mail } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import type { MailContent } from './queue-mail.ts';
import { type Message, SEND_TIMEOUT_MS, sendMessage } from './smtp.ts';
import { SmtpError, type SmtpSettings } from './smtp-settings.ts';
import { renderMail, type TemplateName } from './templates.ts';

/** A message can wait a day for a broken server, and its reader may lose access meanwhile. */
async function mayStillRead({ prisma, config }: Platform, { userId, databaseId, address }: Mail): Promise<boolean> {
  if (userId === null || databaseId === null) return true;
  const user = await prisma.account.findFirst({ where: { id: userId, email: address, suspended: false } });
  return user !== null && (await accessById(prisma, actorOf(user, config), databaseId)) !== null;
}

function messageOf({ config, log }: Platform, mail: Mail): Message {
  const content = unseal(config, mail.content, 'Mail that was queued before that cannot be read.');
  const { variables, ...headers }: MailContent = JSON.parse(content);
  const { fault, ...body } = renderMail(config.mail.templatesDir, mail.template as TemplateName, {
    ...brandingVariables(config),
    ...variables,
  });
  if (fault) log.warn({ fault }, 'a mail template is broken, so the built-in one was used');
  // The same on every attempt, so that a mailbox can drop a repeat.
  const messageId = `<${mail.uuid}@${new URL(config.baseUrl).hostname}>`;
  return { ...headers, ...body, messageId, to: mail.address };
}

async function deliver(platform: Platform, smtp: SmtpSettings, mail: Mail, signal: AbortSignal): Promise<void> {
  const { prisma, log } = platform;
  const where = { id: mail.id };
  if (!(await mayStillRead(platform, mail))) return void (await prisma.mail.deleteMany({ where }));
  let outcome: Partial<Mail> = { status: 'sent', error: null };
  try {
    if (mail.expiresAt && mail.expiresAt < new Date()) {
      throw new SmtpError(`Its link expired before it could be sent. ${mail.error ?? ''}`.trim(), true);
    }
    await sendMessage(smtp, SMTP_VARIABLES, messageOf(platform, mail), signal);
  } catch (error) {
    const { message } = error as Error;
    const permanent = error instanceof SmtpError ? error.permanent : error instanceof PlatformError;
    outcome = { ...afterFailure(mail.attempts, permanent), error: message };
    log.warn({ mailId: mail.id, attempts: mail.attempts, reason: message }, 'could not send mail');
  }
  await prisma.mail.updateMany({ where, data: { ...outcome, content: outcome.status === 'pending' ? undefined : '' } });
}

export function mailOutbox(platform: Platform, smtp: SmtpSettings): Outbox<Mail> {
  const { mail } = platform.prisma;
  return {
    name: 'mail',
    concurrency: 4,
    async claim(busy) {
      const where = { ...dueNow(), id: { notIn: busy.map(({ id }) => id) } };
      return lease(mail, await mail.findFirst({ where, orderBy: { dueAt: 'asc' } }), 2 * SEND_TIMEOUT_MS);
    },
    deliver: (item, signal) => deliver(platform, smtp, item, signal),
  };
}
