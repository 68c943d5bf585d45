import { roleOn } from '../access/roles.ts';
import { type Actor, actorOf } from '../accounts/actor.ts';
import { memberRoleIn } from '../accounts/organizations.ts';
import { hashSecret } from '../accounts/secrets.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import type { Prisma } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { changed, type Queries } from '../store/prisma.ts';
import {
  admit,
  type DetailedInvitation,
  INVITATION_DETAILS,
  placeName,
  recordInvitation,
  unexpired,
} from './invitation.ts';

/** Those for the user by name, and those for an address: the user's verified one, or any whose link they hold. */
async function openTo(prisma: Queries, actor: Actor, token?: string): Promise<Prisma.InvitationWhereInput> {
  const OR: Prisma.InvitationWhereInput[] = [{ inviteeId: actor.id }];
  const verified = await prisma.account.count({ where: { id: actor.id, emailVerified: true } });
  if (verified) OR.push({ address: actor.email.toLowerCase() });
  if (token) OR.push({ secretHash: hashSecret(token), inviteeId: null });
  return { OR, ...unexpired() };
}

export async function invitationsFor(prisma: Queries, actor: Actor, token?: string): Promise<DetailedInvitation[]> {
  const where = await openTo(prisma, actor, token);
  return prisma.invitation.findMany({ where, include: INVITATION_DETAILS, orderBy: { id: 'desc' } });
}

/** An admin who is about to be removed must not be able to leave themselves a way back in. */
async function inviterStillMay(
  tx: Queries,
  config: Config,
  { inviter, organization, database }: DetailedInvitation,
): Promise<boolean> {
  if (inviter.suspended) return false;
  const actor = actorOf(inviter, config);
  if (organization) return (await memberRoleIn(tx, actor, organization)) === 'owner';
  return database !== null && (await roleOn(tx, actor, database)) === 'admin';
}

export function answerInvitation(
  { prisma, config }: Platform,
  actor: Actor,
  id: number,
  { accept, token }: { accept: boolean; token?: string },
): Promise<void> {
  const gone = 'This invitation has expired, or was withdrawn or answered. Ask for another.';
  return prisma.$transaction(async (tx) => {
    const where = { id, ...(await openTo(tx, actor, token)) };
    const invitation = found(await tx.invitation.findFirst({ where, include: INVITATION_DETAILS }), gone);
    changed(await tx.invitation.deleteMany({ where: { id } }), gone);
    await recordInvitation(tx, accept ? 'accepted' : 'declined', actor.id, invitation);
    if (!accept) return;
    if (!(await inviterStillMay(tx, config, invitation))) {
      const message = `${invitation.inviter.name} no longer manages ${placeName(invitation)}. Ask someone who does.`;
      throw new PlatformError('CONFLICT', message);
    }
    await admit(tx, invitation, actor);
  });
}
