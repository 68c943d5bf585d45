import { type Actor, requireSignedIn } from '../accounts/actor.ts';
import { PlatformError } from '../errors.ts';
import type { Account, Database, Role } from '../generated/client.ts';
import type { Queries } from '../store/prisma.ts';
import { atLeast, roleOn } from './roles.ts';

export type OwnedDatabase = Database & { readonly owner: Account };

/** Proof that someone may at least read a database. Whatever takes one checks any higher role that it needs. */
export interface Access {
  readonly actor: Actor | null;
  readonly database: OwnedDatabase;
  readonly role: Role;
}

export function fullName(database: { name: string; owner: { name: string } }): string {
  return `${database.owner.name}/${database.name}`;
}

/** A private database and a missing one are refused in the same words. */
export async function accessTo(prisma: Queries, actor: Actor | null, ownerName: string, name: string): Promise<Access> {
  const owner = await prisma.account.findFirst({ where: { name: ownerName } });
  const database = owner && (await prisma.database.findFirst({ where: { ownerId: owner.id, name } }));
  const role = database && (await roleOn(prisma, actor, database));
  if (owner && database && role) return { actor, database: { ...database, owner }, role };
  const remedy = actor ? `ask its owner to give ${actor.name} access` : 'sign in if it is private';
  throw new PlatformError('NOT_FOUND', `There is no database ${ownerName}/${name}. Check the name, or ${remedy}.`);
}

/** Null if the database is gone, or hidden from the user. */
export async function accessById(prisma: Queries, actor: Actor | null, id: number): Promise<Access | null> {
  const database = await prisma.database.findUnique({ where: { id }, include: { owner: true } });
  const role = database && (await roleOn(prisma, actor, database));
  return database && role ? { actor, database, role } : null;
}

/** `action` finishes the sentence "You need the write role to ...". */
export function requireRole(access: Access, needed: Role, action: string): Actor {
  const actor = requireSignedIn(access.actor);
  if (atLeast(access.role, needed)) return actor;
  const message = `You need the ${needed} role on ${fullName(access.database)} to ${action}. Ask one of its admins.`;
  throw new PlatformError('PERMISSION_DENIED', message);
}

export function requireAuthorOr(access: Access, authorId: number, needed: Role, action: string): Actor {
  return access.actor?.id === authorId ? access.actor : requireRole(access, needed, action);
}
