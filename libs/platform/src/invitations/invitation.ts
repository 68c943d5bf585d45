import { fullName } from '../access/access.ts';
import { atLeast, roleOn } from '../access/roles.ts';
import { recordEvent } from '../events/events.ts';
import type { MemberRole, Prisma, Role } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';

export const INVITATION_DETAILS = {
  inviter: true,
  invitee: true,
  organization: true,
  database: { include: { owner: true } },
} as const;

export type DetailedInvitation = Prisma.InvitationGetPayload<{ include: typeof INVITATION_DETAILS }>;

export const unexpired = (): Prisma.InvitationWhereInput => ({ expiresAt: { gt: new Date() } });

export function placeName({ organization, database }: DetailedInvitation): string {
  return database ? fullName(database) : (organization?.name ?? '');
}

export function recordInvitation(
  tx: Queries,
  what: string,
  actorId: number,
  invitation: DetailedInvitation,
): Promise<void> {
  const { databaseId, invitee, address, role } = invitation;
  const details = { to: placeName(invitation), invitee: invitee?.name ?? address, role };
  return recordEvent(tx, { kind: `invitation.${what}`, actorId, databaseId: databaseId ?? undefined, details });
}

/** Gives the user the invitation's role. One that they have already is never lowered. */
export async function admit(
  tx: Queries,
  invitation: DetailedInvitation,
  user: { id: number; name: string },
): Promise<void> {
  const { organization, database, inviterId: actorId } = invitation;
  const userId = user.id;
  if (organization) {
    const role = invitation.role as MemberRole;
    const key = { organizationId: organization.id, userId };
    const update = { role: role === 'owner' ? role : undefined, fromGroup: false };
    const held = await tx.membership.upsert({
      where: { organizationId_userId: key },
      create: { ...key, role },
      update,
    });
    const details = { organization: organization.name, user: user.name, role: held.role };
    await recordEvent(tx, { kind: 'member.set', actorId, details });
  } else if (database) {
    const role = invitation.role as Role;
    if (atLeast(await roleOn(tx, { id: userId, isSuperAdmin: false }, { ...database, visibility: 'private' }), role))
      return;
    const key = { databaseId: database.id, userId };
    await tx.collaborator.upsert({ where: { databaseId_userId: key }, create: { ...key, role }, update: { role } });
    await recordEvent(tx, {
      kind: 'collaborator.set',
      actorId,
      databaseId: database.id,
      details: { user: user.name, role },
    });
  }
}
