import type { Actor } from '../accounts/actor.ts';
import type { Database, Prisma, Role } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';

const RANK: Record<Role, number> = { read: 1, write: 2, admin: 3 };

export function atLeast(role: Role | null, needed: Role): boolean {
  return role !== null && RANK[role] >= RANK[needed];
}

type Subject = Pick<Database, 'id' | 'ownerId' | 'visibility'>;
type Person = Pick<Actor, 'id' | 'isSuperAdmin'>;

/** The highest role that anything gives the user, or null if they may not know that the database exists. */
export async function roleOn(prisma: Queries, user: Person | null, database: Subject): Promise<Role | null> {
  const open = database.visibility === 'public' ? 'read' : null;
  if (!user) return open;
  if (user.isSuperAdmin || user.id === database.ownerId) return 'admin';
  const databaseId = database.id;
  const userId = user.id;
  const [collaborator, membership] = await Promise.all([
    prisma.collaborator.findFirst({ where: { databaseId, userId } }),
    prisma.membership.findFirst({ where: { organizationId: database.ownerId, userId } }),
  ]);
  if (membership?.role === 'owner') return 'admin';
  if (!membership) return collaborator?.role ?? open;
  const grants = await prisma.teamGrant.findMany({ where: { databaseId, team: { members: { some: { userId } } } } });
  const roles = [collaborator?.role ?? 'read', ...grants.map(({ role }) => role)];
  return roles.reduce((best, role) => (atLeast(role, best) ? role : best));
}

/** `roleOn(...) !== null`, as a filter for lists. */
export function readableBy(user: Person | null): Prisma.DatabaseWhereInput {
  if (user?.isSuperAdmin) return {};
  return user ? { OR: [{ visibility: 'public' }, sharedWith(user)] } : { visibility: 'public' };
}

/** What a user owns, or has been given a role on. */
export function sharedWith({ id: userId }: Person): Prisma.DatabaseWhereInput {
  return {
    OR: [{ ownerId: userId }, { collaborators: { some: { userId } } }, { owner: { members: { some: { userId } } } }],
  };
}
