import type { Actor } from '../accounts/actor.ts';
import { checkEmail } from '../accounts/names.ts';
import { PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account } from '../generated/client.ts';
import { queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import { type Queries, unlessDuplicate } from '../store/prisma.ts';
import { findTicket, issueTicket, liveTickets, spendTicket } from './tickets.ts';

const taken = (address: string): string => `Another account already uses ${address}.`;

export async function sendVerification(
  { prisma, config, signals }: Platform,
  user: Pick<Account, 'id' | 'name'>,
  address: string,
): Promise<void> {
  if (!config.mail.smtp) {
    throw new PlatformError('UNPROCESSABLE', 'This instance sends no mail. An administrator can verify your address.');
  }
  await prisma.$transaction(async (tx) => {
    // A link that went to a mistyped address must not outlive the correction.
    const others = { userId: user.id, ...liveTickets('verify'), address: { not: address } };
    await tx.ticket.updateMany({ where: others, data: { expiresAt: new Date() } });
    const ticket = await issueTicket(tx, user.id, 'verify', address);
    if (!ticket)
      throw new PlatformError('RATE_LIMITED', 'Several links were sent already. Look in spam, or wait an hour.');
    const { token, expiresAt } = ticket;
    const URL = `${config.baseUrl}/users/${user.name}/emailAddresses/${encodeURIComponent(address)}/verify?token=${token}`;
    await queueMail(tx, config, [{ template: 'verify', address, user, expiresAt, variables: { URL, Token: token } }]);
  });
  signals.emit('outboxFilled');
}

/** The address that the user has asked to move to, and has not yet verified. */
export async function pendingAddress(prisma: Queries, { id, email }: Actor): Promise<string | null> {
  const ticket = await prisma.ticket.findFirst({
    where: { userId: id, ...liveTickets('verify'), address: { not: email } },
  });
  return ticket?.address ?? null;
}

async function setAddress(
  tx: Queries,
  user: Pick<Account, 'id' | 'name'>,
  email: string,
  emailVerified: boolean,
): Promise<void> {
  const data = { email, emailVerified, mustVerify: false };
  await unlessDuplicate(tx.account.updateMany({ where: { id: user.id }, data }), taken(email));
  const kind = emailVerified ? 'user.email_verified' : 'user.email_changed';
  await recordEvent(tx, { kind, actorId: user.id, details: { user: user.name, email } });
}

/** With mail, the old address stays until the new one is verified. The caller has checked the password. */
export async function changeAddress(platform: Platform, actor: Actor, address: string): Promise<void> {
  checkEmail(address);
  const holder = await platform.prisma.account.findUnique({ where: { email: address } });
  if (holder)
    throw new PlatformError('CONFLICT', holder.id === actor.id ? 'That is your address already.' : taken(address));
  if (platform.config.mail.smtp) return sendVerification(platform, actor, address);
  await platform.prisma.$transaction((tx) => setAddress(tx, actor, address, false));
}

/**
 * The link shows who holds the mailbox. Being signed in, or the password, shows that they hold the account too:
 * otherwise one could sign up with another's address, and hope that they click.
 */
export async function verifyAddress(
  { prisma, auth }: Platform,
  actor: Actor | null,
  { token, password }: { token: string; password?: string },
  clientAddress: string,
): Promise<void> {
  const ticket = await findTicket(prisma, 'verify', token);
  const { user } = ticket;
  if (actor?.id !== user.id) {
    if (!password) throw new PlatformError('UNPROCESSABLE', `Give the password of ${user.name} too, or sign in first.`);
    await auth.confirmPassword(user.name, password, clientAddress);
  }
  await prisma.$transaction(async (tx) => {
    await spendTicket(tx, ticket);
    await setAddress(tx, user, ticket.address, true);
  });
}
