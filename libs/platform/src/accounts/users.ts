import { roleOn } from '../access/roles.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account, Database, PrismaClient } from '../generated/client.ts';
import { type Queries, unlessDuplicate } from '../store/prisma.ts';
import type { Actor } from './actor.ts';
import { checkEmail, checkName } from './names.ts';
import { hashPassword } from './secrets.ts';

export interface NewUser {
  readonly name: string;
  readonly email: string;
  readonly password: string;
  readonly displayName?: string;
  readonly isAdmin?: boolean;
  readonly emailVerified?: boolean;
  readonly mustVerify?: boolean;
}

/** `creator` is null when users sign themselves up. The caller decides who may. */
export async function createUser(prisma: PrismaClient, creator: Actor | null, user: NewUser): Promise<Account> {
  const { password, ...fields } = user;
  checkName('user', user.name);
  checkEmail(user.email);
  const data = { ...fields, kind: 'user', passwordHash: await hashPassword(password) } as const;
  if (await prisma.account.findUnique({ where: { email: user.email } })) {
    throw new PlatformError(
      'CONFLICT',
      `An account already uses ${user.email}. Sign in to it, or use another address.`,
    );
  }
  return prisma.$transaction(async (tx) => {
    const taken = `The name ${user.name} is taken. Choose another.`;
    const account = await unlessDuplicate(tx.account.create({ data }), taken);
    await recordEvent(tx, {
      kind: 'user.created',
      actorId: creator?.id ?? account.id,
      details: { user: account.name },
    });
    return account;
  });
}

export async function ensureDefaultUser(prisma: PrismaClient, config: Config): Promise<void> {
  if (await prisma.account.findFirst({ select: { id: true } })) return;
  try {
    await createUser(prisma, null, { ...config.defaultUser, isAdmin: true, emailVerified: true });
  } catch (error) {
    // Replicas that start together race to make it.
    if (!(error instanceof PlatformError && error.code === 'CONFLICT')) throw error;
  }
}

export async function userNamed(prisma: Queries, name: string): Promise<Account> {
  const user = await prisma.account.findFirst({ where: { name, kind: 'user' } });
  return found(user, `There is no user ${name}. Check the spelling.`);
}

export async function setPassword(
  prisma: PrismaClient,
  by: Actor,
  user: { id: number; name: string },
  password: string,
): Promise<void> {
  const passwordHash = await hashPassword(password);
  await prisma.$transaction((tx) => storePassword(tx, by.id, user, passwordHash));
}

/** Ends the user's sign-ins and mailed links, since whoever knew the old password may hold one. */
export async function storePassword(
  tx: Queries,
  actorId: number,
  user: { id: number; name: string },
  passwordHash: string,
): Promise<void> {
  await tx.account.updateMany({ where: { id: user.id }, data: { passwordHash } });
  await tx.signIn.deleteMany({ where: { userId: user.id } });
  await tx.ticket.deleteMany({ where: { userId: user.id } });
  await recordEvent(tx, { kind: 'user.password_changed', actorId, details: { user: user.name } });
}

/** A user who is to be drawn into a database's work, and so must be able to see it. */
export async function readerNamed(prisma: Queries, database: Database, name: string): Promise<Account> {
  const user = await userNamed(prisma, name);
  if (await roleOn(prisma, { id: user.id, isSuperAdmin: false }, database)) return user;
  throw new PlatformError('UNPROCESSABLE', `${user.name} cannot read this database. Add them as a collaborator first.`);
}
