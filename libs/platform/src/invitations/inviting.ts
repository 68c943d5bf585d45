import type { Actor } from '../accounts/actor.ts';
import { checkEmail } from '../accounts/names.ts';
import { hashSecret, newSecret } from '../accounts/secrets.ts';
import { userNamed } from '../accounts/users.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import type { MemberRole, PrismaClient, Role } from '../generated/client.ts';
import { maySignUp } from '../identity/sign-up.ts';
import { queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import type { Queries } from '../store/prisma.ts';
import { admit, type DetailedInvitation, INVITATION_DETAILS, recordInvitation, unexpired } from './invitation.ts';

const LIFETIME_MS = 7 * 24 * 3_600_000;

/** The caller has checked that the actor manages it. */
export type InvitingPlace = { readonly organizationId: number } | { readonly databaseId: number };

export interface SentInvitation extends DetailedInvitation {
  /** The link that accepts it. Null if it was accepted at once. */
  readonly url: string | null;
}

async function recipientOf(platform: Platform, invitee: string): Promise<{ inviteeId: number } | { address: string }> {
  const { prisma } = platform;
  if (!invitee.includes('@', 1)) return { inviteeId: (await userNamed(prisma, invitee.replace(/^@/, ''))).id };
  checkEmail(invitee);
  // Any user can invite, so an invitation must not be a way around closed sign-up.
  if (!(await maySignUp(platform, invitee)) && !(await prisma.account.findUnique({ where: { email: invitee } }))) {
    throw new PlatformError(
      'UNPROCESSABLE',
      `Sign-up is closed to ${invitee}. Ask an administrator to allow it first.`,
    );
  }
  return { address: invitee.toLowerCase() };
}

async function mailInvitation(
  tx: Queries,
  config: Config,
  invitation: DetailedInvitation,
  URL: string,
  Token: string,
): Promise<void> {
  const { invitee, inviter, organization, database, role, expiresAt } = invitation;
  // A user whose address is not verified finds it on the site, since the link would admit whoever has that mailbox.
  const address = invitation.address ?? (invitee?.emailVerified ? invitee.email : null);
  if (!address) return;
  const mail = { address, user: invitee ?? undefined, expiresAt };
  const common = { URL, Token, Actor: inviter.name, Role: role };
  if (database) {
    const variables = { ...common, Owner: database.owner.name, Database: database.name };
    await queueMail(tx, config, [{ ...mail, template: 'collabInvite', variables }]);
  } else {
    const variables = { ...common, Organization: organization?.name ?? '' };
    await queueMail(tx, config, [{ ...mail, template: 'invite', variables }]);
  }
}

/** `invitee` is a user name or an address. Inviting again replaces the earlier one. With no mail, a user is let in at once. */
export async function invite(
  platform: Platform,
  actor: Actor,
  place: InvitingPlace,
  { invitee, role }: { invitee: string; role: Role | MemberRole },
): Promise<SentInvitation> {
  const { prisma, config, signals } = platform;
  const key = { ...place, ...(await recipientOf(platform, invitee)) };
  const token = newSecret();
  const url = `${config.baseUrl}/invitations?token=${token}`;
  const fields = {
    role,
    inviterId: actor.id,
    secretHash: hashSecret(token),
    expiresAt: new Date(Date.now() + LIFETIME_MS),
  };
  const sent = await prisma.$transaction(async (tx) => {
    await tx.invitation.deleteMany({ where: key });
    const invitation = await tx.invitation.create({ data: { ...key, ...fields }, include: INVITATION_DETAILS });
    if (invitation.invitee && !config.mail.smtp) {
      await tx.invitation.deleteMany({ where: key });
      await admit(tx, invitation, invitation.invitee);
      return { ...invitation, url: null };
    }
    await recordInvitation(tx, 'sent', actor.id, invitation);
    await mailInvitation(tx, config, invitation, url, token);
    return { ...invitation, url };
  });
  signals.emit('outboxFilled');
  return sent;
}

export function invitationsAt(prisma: Queries, place: InvitingPlace): Promise<DetailedInvitation[]> {
  return prisma.invitation.findMany({
    where: { ...place, ...unexpired() },
    include: INVITATION_DETAILS,
    orderBy: { id: 'desc' },
  });
}

export function revokeInvitation(prisma: PrismaClient, actor: Actor, place: InvitingPlace, id: number): Promise<void> {
  return prisma.$transaction(async (tx) => {
    const row = await tx.invitation.findFirst({ where: { id, ...place }, include: INVITATION_DETAILS });
    await recordInvitation(
      tx,
      'revoked',
      actor.id,
      found(row, `There is no invitation ${id} here. It may have been answered.`),
    );
    await tx.invitation.deleteMany({ where: { id } });
  });
}
