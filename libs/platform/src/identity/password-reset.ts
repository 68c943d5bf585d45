import { hashPassword } from '../accounts/secrets.ts';
import { storePassword } from '../accounts/users.ts';
import { PlatformError } from '../errors.ts';
import { queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import { findTicket, issueTicket, spendTicket } from './tickets.ts';

/** `login` is a user name or an address. It answers alike whether or not there is such an account. */
export async function requestPasswordReset({ prisma, config, signals }: Platform, login: string): Promise<void> {
  if (!config.mail.smtp) {
    throw new PlatformError(
      'UNPROCESSABLE',
      'This instance sends no mail. Ask an administrator to set a new password.',
    );
  }
  const named = login.includes('@') ? { email: login } : { name: login };
  // One who has only signed on must not gain a password, which would outlast their place at the provider.
  const user = await prisma.account.findFirst({ where: { ...named, suspended: false, passwordHash: { not: null } } });
  // The stored address, not the one typed, which the database may have matched loosely.
  const address = user?.email;
  if (!user || !address) return;
  await prisma.$transaction(async (tx) => {
    const ticket = await issueTicket(tx, user.id, 'reset', address);
    if (!ticket) return;
    const variables = { URL: `${config.baseUrl}/recover-password?token=${ticket.token}`, Token: ticket.token };
    await queueMail(tx, config, [
      { template: 'recoverPassword', address, user, expiresAt: ticket.expiresAt, variables },
    ]);
  });
  signals.emit('outboxFilled');
}

/** It signs nobody in, so a mailbox alone does not get past two-factor. Gives the user's name. */
export async function resetPassword({ prisma }: Platform, token: string, password: string): Promise<string> {
  const ticket = await findTicket(prisma, 'reset', token);
  const { user } = ticket;
  const passwordHash = await hashPassword(password);
  await prisma.$transaction(async (tx) => {
    await spendTicket(tx, ticket);
    await storePassword(tx, user.id, user, passwordHash);
    // Nobody has been in such an account yet, so it now belongs wholly to whoever holds the mailbox.
    if (user.mustVerify)
      await tx.account.updateMany({ where: { id: user.id }, data: { emailVerified: true, mustVerify: false } });
  });
  return user.name;
}
