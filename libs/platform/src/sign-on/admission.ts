import { isSuperAdmin } from '../accounts/actor.ts';
import { checkEmail, isReserved } from '../accounts/names.ts';
import { hashSecret } from '../accounts/secrets.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account, PrismaClient } from '../generated/client.ts';
import { maySignUp } from '../identity/sign-up.ts';
import type { Queries } from '../store/prisma.ts';
import { labelOf, requireAllowedGroup, storeLink, subjectHashOf } from './links.ts';
import type { Person } from './person.ts';

/** `ann-lee` for `Ann.Lee@example.org`, with a number after it if that is taken. */
async function freeNameFor(tx: Queries, { login }: Person): Promise<string> {
  const letters = login.split('@')[0].normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const stem = (letters.match(/\w+/g) ?? ['user']).join('-').slice(0, 32).replace(/-$/, '');
  for (let number = 1; ; number++) {
    const name = number === 1 ? stem : `${stem}-${number}`;
    if (!isReserved(name) && !(await tx.account.findUnique({ where: { name } }))) return name;
  }
}

/**
 * An address proves less than it seems to: either side may not have checked it, and a leaver's goes to a newcomer. So it
 * finds an account only if the administrator asked for that, and never one with more to lose or a stronger lock.
 */
async function mayLinkByAddress(tx: Queries, config: Config, account: Account, person: Person): Promise<boolean> {
  const isExact = account.email?.toLowerCase() === person.email?.toLowerCase();
  if (!config.signOn.linkByEmail || !isExact || !person.emailVerified || !account.emailVerified) return false;
  if (account.isAdmin || isSuperAdmin(account, config) || account.totpSecret) return false;
  const someoneElse = { userId: account.id, provider: person.provider, issuerHash: hashSecret(person.issuer) };
  return (await tx.signOnLink.count({ where: someoneElse })) === 0;
}

async function newAccountFor(tx: Queries, config: Config, person: Person, email: string): Promise<Account> {
  const { emailVerified, provider } = person;
  // A public provider knows the whole world, so closed sign-up stays closed unless groups say who is welcome.
  const isWelcome =
    config.openSignUp ||
    config.signOn.allowedGroups.length > 0 ||
    (emailVerified && (await maySignUp({ prisma: tx, config }, email)));
  if (!isWelcome) throw new PlatformError('PERMISSION_DENIED', `Sign-up is closed to ${email}. Ask an administrator.`);
  const displayName = person.displayName?.slice(0, 100).toWellFormed();
  const name = await freeNameFor(tx, person);
  const account = await tx.account.create({ data: { kind: 'user', name, email, emailVerified, displayName } });
  await recordEvent(tx, { kind: 'user.created', actorId: account.id, details: { user: name, provider } });
  return account;
}

async function firstAccountFor(tx: Queries, config: Config, person: Person): Promise<Account> {
  const { email, login } = person;
  const label = labelOf(config, person.provider);
  if (!email)
    throw new PlatformError(
      'PERMISSION_DENIED',
      `No e-mail address came with ${login} from ${label}. Ask an administrator.`,
    );
  checkEmail(email);
  const holder = await tx.account.findUnique({ where: { email } });
  if (!holder) return newAccountFor(tx, config, person, email);
  if (await mayLinkByAddress(tx, config, holder, person)) return holder;
  const remedy = `Sign in to it another way, and connect ${label} under Settings, Security. Or ask an administrator.`;
  throw new PlatformError('CONFLICT', `An account already uses ${email}. ${remedy}`);
}

/** The person's account, which is made at their first sign-in. */
export function accountFor(prisma: PrismaClient, config: Config, person: Person): Promise<Account> {
  requireAllowedGroup(config, person);
  return prisma.$transaction(async (tx) => {
    const link = await tx.signOnLink.findUnique({
      where: { subjectHash: subjectHashOf(person) },
      include: { user: true },
    });
    const account = link?.user ?? (await firstAccountFor(tx, config, person));
    await storeLink(tx, account, person);
    return account;
  });
}
