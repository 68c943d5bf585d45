import { type Access, fullName, requireRole } from '../access/access.ts';
import { roleOn } from '../access/roles.ts';
import type { Actor } from '../accounts/actor.ts';
import { checkName } from '../accounts/names.ts';
import { memberRoleIn } from '../accounts/organizations.ts';
import { found, PlatformError } from '../errors.ts';
import { recordEvent, recordOn } from '../events/events.ts';
import type { Account, Database, Visibility } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { DatabaseView } from '../reading/view.ts';
import { type Queries, unlessDuplicate } from '../store/prisma.ts';

export interface NewDatabase {
  /** The actor when absent. */
  readonly owner?: string;
  readonly name: string;
  readonly visibility: Visibility;
  readonly description?: string;
}

async function ownerFor(prisma: Queries, actor: Actor, name = actor.name): Promise<Account> {
  const missing = `There is no user or organization ${name}. Check the spelling.`;
  const owner = found(await prisma.account.findFirst({ where: { name } }), missing);
  if (owner.id === actor.id || (await memberRoleIn(prisma, actor, owner))) return owner;
  throw new PlatformError(
    'PERMISSION_DENIED',
    `You cannot make a database for ${owner.name}. Use your own name, or an organization of yours.`,
  );
}

const taken = (owner: Account, name: string): string => `${owner.name}/${name} already exists. Choose another name.`;

/** A member who makes a database for an organization becomes its admin. */
export async function insertDatabase(
  tx: Queries,
  actor: Actor,
  {
    owner: ownerName,
    ...fields
  }: NewDatabase & Partial<Pick<Database, 'parentId' | 'networkRootId' | 'defaultBranch'>>,
): Promise<Access> {
  checkName('database', fields.name);
  const owner = await ownerFor(tx, actor, ownerName);
  const row = await unlessDuplicate(
    tx.database.create({ data: { ...fields, ownerId: owner.id } }),
    taken(owner, fields.name),
  );
  if ((await roleOn(tx, actor, row)) !== 'admin') {
    await tx.collaborator.createMany({ data: { databaseId: row.id, userId: actor.id, role: 'admin' } });
  }
  const access: Access = { actor, database: { ...row, owner }, role: 'admin' };
  await recordOn(tx, access, 'database.created', { name: fullName(access.database), visibility: row.visibility });
  return access;
}

export function createDatabase({ prisma }: Platform, actor: Actor, database: NewDatabase): Promise<Access> {
  return prisma.$transaction((tx) => insertDatabase(tx, actor, database));
}

export type DatabaseChanges = Partial<
  Pick<Database, 'name' | 'visibility' | 'description' | 'defaultBranch' | 'deleteBranchAfterMerge' | 'wholeRowTables'>
>;

export async function updateDatabase(platform: Platform, access: Access, changes: DatabaseChanges): Promise<Access> {
  requireRole(access, 'admin', 'change its settings');
  const { id, owner } = access.database;
  if (changes.name !== undefined) checkName('database', changes.name);
  if (changes.defaultBranch !== undefined)
    (await DatabaseView.open(platform, access.database)).branch(changes.defaultBranch);
  return platform.prisma.$transaction(async (tx) => {
    const row = await unlessDuplicate(
      tx.database.update({ where: { id }, data: changes }),
      taken(owner, changes.name ?? ''),
    );
    await recordOn(tx, access, 'database.changed', changes);
    return { ...access, database: { ...row, owner } };
  });
}

export async function deleteDatabase({ prisma, hosted }: Platform, access: Access): Promise<void> {
  const actor = requireRole(access, 'admin', 'delete it');
  const { id } = access.database;
  await prisma.$transaction(async (tx) => {
    await tx.database.deleteMany({ where: { id } });
    await recordEvent(tx, {
      kind: 'database.deleted',
      actorId: actor.id,
      details: { name: fullName(access.database), id },
    });
  });
  await hosted.remove(id);
}

/** Forks of forks share the first database's id. */
export function networkOf(database: Database): number {
  return database.networkRootId ?? database.id;
}
