import type { Actor } from '../accounts/actor.ts';
import { userNamed } from '../accounts/users.ts';
import { PlatformError } from '../errors.ts';
import { recordOn } from '../events/events.ts';
import type { Account, Prisma } from '../generated/client.ts';
import { queueMail } from '../mail/queue-mail.ts';
import type { Platform } from '../platform.ts';
import { changed, type Queries, unlessDuplicate } from '../store/prisma.ts';
import { type Access, fullName, requireRole } from './access.ts';
import { atLeast, roleOn } from './roles.ts';

const DETAILS = { user: true, database: { include: { owner: true } } } as const;

export type DetailedAccessRequest = Prisma.AccessRequestGetPayload<{ include: typeof DETAILS }>;

const takesMail = ({ emailVerified, mailLevel, suspended }: Account): boolean =>
  emailVerified && mailLevel !== 'none' && !suspended;

function mailParts({ config }: Platform, { database, actor }: Access, user: Account, page: string) {
  const URL = `${config.baseUrl}/repositories/${fullName(database)}${page}`;
  const variables = { URL, Actor: actor?.name ?? '', Owner: database.owner.name, Database: database.name };
  return { address: user.email ?? '', user, databaseId: database.id, variables };
}

function adminsOf(tx: Queries, { id: databaseId, ownerId }: Access['database']): Promise<Account[]> {
  const OR: Prisma.AccountWhereInput[] = [
    { id: ownerId },
    { memberships: { some: { organizationId: ownerId, role: 'owner' } } },
    { collaborations: { some: { databaseId, role: 'admin' } } },
    { teamSeats: { some: { team: { grants: { some: { databaseId, role: 'admin' } } } } } },
  ];
  return tx.account.findMany({ where: { kind: 'user', OR } });
}

export async function requestWriteAccess(platform: Platform, access: Access, message: string): Promise<void> {
  const { id: userId } = requireRole(access, 'read', 'ask for more');
  if (atLeast(access.role, 'write'))
    throw new PlatformError('CONFLICT', `You can write to ${fullName(access.database)} already.`);
  await platform.prisma.$transaction(async (tx) => {
    const made = tx.accessRequest.createMany({ data: { databaseId: access.database.id, userId, message } });
    await unlessDuplicate(made, 'You have asked already. An admin of the database will answer.');
    await recordOn(tx, access, 'access.requested');
    const mails = (await adminsOf(tx, access.database)).filter(takesMail).map((admin) => {
      const parts = mailParts(platform, access, admin, '/settings/collaborators');
      return { ...parts, template: 'accessRequest', variables: { ...parts.variables, Body: message } } as const;
    });
    await queueMail(tx, platform.config, mails);
  });
  platform.signals.emit('outboxFilled');
}

export async function withdrawAccessRequest(prisma: Queries, access: Access): Promise<void> {
  const where = { databaseId: access.database.id, userId: requireRole(access, 'read', 'ask for more').id };
  changed(await prisma.accessRequest.deleteMany({ where }), 'You have no request here. It may have been answered.');
}

/** Leaves out those who have got the role some other way, or can no longer read the database. */
async function waiting(prisma: Queries, where: Prisma.AccessRequestWhereInput): Promise<DetailedAccessRequest[]> {
  const query = { where: { ...where, user: { suspended: false } }, orderBy: { createdAt: 'asc' }, take: 100 } as const;
  const open: DetailedAccessRequest[] = [];
  for (const request of await prisma.accessRequest.findMany({ ...query, include: DETAILS })) {
    const { userId, databaseId, database } = request;
    if ((await roleOn(prisma, { id: userId, isSuperAdmin: false }, database)) === 'read') open.push(request);
    else await prisma.accessRequest.deleteMany({ where: { userId, databaseId } });
  }
  return open;
}

export function accessRequestsOn(prisma: Queries, access: Access): Promise<DetailedAccessRequest[]> {
  requireRole(access, 'admin', 'see who asks for access');
  return waiting(prisma, { databaseId: access.database.id });
}

/** Those that the user is expected to answer, which a super admin's are not. */
export function accessRequestsFor(prisma: Queries, { id: userId }: Actor): Promise<DetailedAccessRequest[]> {
  const OR: Prisma.DatabaseWhereInput[] = [
    { ownerId: userId },
    { owner: { members: { some: { userId, role: 'owner' } } } },
    { collaborators: { some: { userId, role: 'admin' } } },
    { teamGrants: { some: { role: 'admin', team: { members: { some: { userId } } } } } },
  ];
  return waiting(prisma, { database: { OR } });
}

export async function answerAccessRequest(
  platform: Platform,
  access: Access,
  name: string,
  grant: boolean,
): Promise<void> {
  requireRole(access, 'admin', 'answer requests for access');
  await platform.prisma.$transaction(async (tx) => {
    const user = await userNamed(tx, name);
    const key = { databaseId: access.database.id, userId: user.id };
    changed(
      await tx.accessRequest.deleteMany({ where: key }),
      `${user.name} has no request here. It may have been answered.`,
    );
    if (grant && !atLeast(await roleOn(tx, { id: user.id, isSuperAdmin: false }, access.database), 'write')) {
      await tx.collaborator.upsert({
        where: { databaseId_userId: key },
        create: { ...key, role: 'write' },
        update: { role: 'write' },
      });
      await recordOn(tx, access, 'collaborator.set', { user: user.name, role: 'write' });
    }
    const Action = grant ? 'granted' : 'declined';
    await recordOn(tx, access, `access.${Action}`, { user: user.name });
    const parts = mailParts(platform, access, user, '');
    if (takesMail(user))
      await queueMail(tx, platform.config, [
        { ...parts, template: 'accessAnswer', variables: { ...parts.variables, Action } },
      ]);
  });
  platform.signals.emit('outboxFilled');
}
