import type { Event } from '../generated/client.ts';
import { queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';

/** Tells a user that their password was changed, whether by a link, by themselves or by an administrator. */
export async function planPasswordNotice(
  { prisma, config }: Platform,
  event: Event,
): Promise<((tx: Queries) => Promise<void>)[]> {
  if (event.kind !== 'user.password_changed' || !config.mail.smtp) return [];
  const user = await prisma.account.findUnique({ where: { name: JSON.parse(event.details).user } });
  const address = user?.email;
  if (!user || !address) return [];
  const variables = { URL: `${config.baseUrl}/recover-password` };
  return [(tx) => queueMail(tx, config, [{ template: 'resetPassword', address, user, variables }])];
}
