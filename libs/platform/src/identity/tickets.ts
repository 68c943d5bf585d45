import { hashSecret, newSecret } from '../accounts/secrets.ts';
import { found } from '../errors.ts';
import type { Account, Ticket } from '../generated/client.ts';
import { changed, type Queries } from '../store/prisma.ts';

const HOUR_MS = 3_600_000;
const LIFETIMES_MS = { verify: 72 * HOUR_MS, reset: HOUR_MS };
const MOST_IN_AN_HOUR = 5;
const SPENT = 'This link has expired, or has been used. Ask for a new one.';

type Purpose = keyof typeof LIFETIMES_MS;

/** Gives nothing if the user has had too many lately, so that nobody's mailbox can be flooded. */
export async function issueTicket(
  tx: Queries,
  userId: number,
  purpose: Purpose,
  address: string,
): Promise<{ token: string; expiresAt: Date } | undefined> {
  const lately = await tx.ticket.count({
    where: { userId, purpose, createdAt: { gt: new Date(Date.now() - HOUR_MS) } },
  });
  if (lately >= MOST_IN_AN_HOUR) return undefined;
  const token = newSecret();
  const expiresAt = new Date(Date.now() + LIFETIMES_MS[purpose]);
  await tx.ticket.createMany({ data: { secretHash: hashSecret(token), userId, purpose, address, expiresAt } });
  return { token, expiresAt };
}

export const liveTickets = (purpose: Purpose) => ({ purpose, expiresAt: { gt: new Date() } });

/** A reset link holds only while the account has the address that it went to. */
export async function findTicket(
  prisma: Queries,
  purpose: Purpose,
  token: string,
): Promise<Ticket & { user: Account }> {
  const ticket = await prisma.ticket.findFirst({
    where: { secretHash: hashSecret(token), ...liveTickets(purpose), user: { suspended: false } },
    include: { user: true },
  });
  return found(purpose === 'reset' && ticket?.address !== ticket?.user.email ? null : ticket, SPENT);
}

/** Of two requests that bring one link, only the first gets past this. The user's other links die with it. */
export async function spendTicket(tx: Queries, { secretHash, userId }: Ticket): Promise<void> {
  changed(await tx.ticket.deleteMany({ where: { secretHash } }), SPENT);
  await tx.ticket.deleteMany({ where: { userId } });
}
