import type { Actor } from '../accounts/actor.ts';
import { hashSecret } from '../accounts/secrets.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account, PrismaClient, Provider } from '../generated/client.ts';
import { changed, type Queries } from '../store/prisma.ts';
import { applyGroupRules } from './group-rules.ts';
import type { Person } from './person.ts';

export const subjectHashOf = ({ provider, issuer, subject }: Person): string =>
  hashSecret(JSON.stringify([provider, issuer, subject]));

export const groupsOf = ({ groups }: Person): string[] => [...new Set(groups.map((name) => name.trim().toLowerCase()))];

export const labelOf = ({ signOn }: Config, provider: Provider): string =>
  signOn[provider]?.label ?? provider.toUpperCase();

export function requireAllowedGroup({ signOn: { allowedGroups } }: Config, person: Person): void {
  const groups = ['*', ...groupsOf(person)];
  if (allowedGroups.length === 0 || allowedGroups.some((group) => groups.includes(group))) return;
  throw new PlatformError(
    'PERMISSION_DENIED',
    `${person.login} is in no group that may use this instance. Ask an administrator.`,
  );
}

/** Makes or refreshes the link, and follows the person's groups. The caller has decided that the account is theirs. */
export async function storeLink(tx: Queries, account: Account, person: Person): Promise<void> {
  const key = { userId: account.id, provider: person.provider };
  const fields = {
    issuerHash: hashSecret(person.issuer),
    subjectHash: subjectHashOf(person),
    login: person.login.slice(0, 255).toWellFormed(),
    groupNames: JSON.stringify(groupsOf(person)),
    lastUsedAt: new Date(),
  };
  const { count } = await tx.signOnLink.updateMany({
    where: { ...key, subjectHash: fields.subjectHash },
    data: fields,
  });
  if (count === 0) {
    await tx.signOnLink.deleteMany({ where: key });
    await tx.signOnLink.createMany({ data: { ...key, ...fields } });
    const details = { user: account.name, provider: person.provider, login: fields.login };
    await recordEvent(tx, { kind: 'sign_on.linked', actorId: account.id, details });
  }
  await applyGroupRules(tx, account);
}

/** For a user who has shown both that the account is theirs and that they are this person. */
export function linkPerson(prisma: PrismaClient, config: Config, userId: number, person: Person): Promise<Account> {
  requireAllowedGroup(config, person);
  return prisma.$transaction(async (tx) => {
    const held = await tx.signOnLink.findUnique({
      where: { subjectHash: subjectHashOf(person) },
      include: { user: true },
    });
    if (held && held.userId !== userId) {
      const remedy = 'Disconnect it there first, or ask an administrator to.';
      throw new PlatformError('CONFLICT', `${person.login} already signs in as ${held.user.name}. ${remedy}`);
    }
    const account = await tx.account.findUniqueOrThrow({ where: { id: userId } });
    await storeLink(tx, account, person);
    return account;
  });
}

/** Signs the user out of every browser, since one may have come in by that provider. Only an administrator may remove the last way in. */
export function unlink(
  prisma: PrismaClient,
  config: Config,
  by: Actor,
  userId: number,
  provider: Provider,
): Promise<void> {
  return prisma.$transaction(async (tx) => {
    const user = await tx.account.findUniqueOrThrow({ where: { id: userId } });
    const missing = `${user.name} is not connected to ${labelOf(config, provider)}.`;
    changed(await tx.signOnLink.deleteMany({ where: { userId, provider } }), missing);
    if (by.id === userId && !(user.passwordHash && (by.isAdmin || !config.signOn.required))) {
      const others = await tx.signOnLink.findMany({ where: { userId } });
      if (!others.some((other) => config.signOn[other.provider]))
        throw new PlatformError('CONFLICT', 'That is your only way to sign in. Connect another first.');
    }
    await tx.signIn.deleteMany({ where: { userId } });
    await recordEvent(tx, { kind: 'sign_on.unlinked', actorId: by.id, details: { user: user.name, provider } });
    await applyGroupRules(tx, user);
  });
}
