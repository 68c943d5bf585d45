import type { Actor } from '../accounts/actor.ts';
import { checkEmail } from '../accounts/names.ts';
import { createUser, type NewUser } from '../accounts/users.ts';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import type { Account, PrismaClient, SignUpRule } from '../generated/client.ts';
import type { Platform } from '../platform.ts';
import { type Queries, unlessDuplicate } from '../store/prisma.ts';
import { sendVerification } from './verification.ts';

export async function maySignUp(
  { prisma, config }: { prisma: Queries; config: Config },
  email: string,
): Promise<boolean> {
  if (config.openSignUp) return true;
  const address = email.toLowerCase();
  const patterns = [address, `*${address.slice(address.lastIndexOf('@'))}`];
  return (await prisma.signUpRule.count({ where: { pattern: { in: patterns } } })) > 0;
}

/** Anyone can type an address that a rule allows. So where mail can be sent, such an account waits for its link. */
export async function signUp(
  platform: Platform,
  user: Pick<NewUser, 'name' | 'email' | 'password' | 'displayName'>,
): Promise<Account> {
  const { prisma, config } = platform;
  if (config.signOn.required)
    throw new PlatformError(
      'PERMISSION_DENIED',
      'This instance requires single sign-on. Your first sign-in makes your account.',
    );
  if (!(await maySignUp(platform, user.email))) {
    throw new PlatformError(
      'PERMISSION_DENIED',
      `Sign-up is closed to ${user.email}. Ask an administrator for an account.`,
    );
  }
  const mails = config.mail.smtp !== undefined;
  const account = await createUser(prisma, null, { ...user, mustVerify: mails && !config.openSignUp });
  if (mails) await sendVerification(platform, account, user.email);
  return account;
}

/** Takes an address, or a domain written as `*@example.org`, `@example.org` or `example.org`. */
export async function addSignUpRule(prisma: PrismaClient, actor: Actor, text: string): Promise<SignUpRule> {
  const pattern = (text.includes('@') ? text.replace(/^%?@/, '*@') : `*@${text}`).toLowerCase();
  checkEmail(pattern);
  if (/[*%]/.test(pattern.replace(/^\*@/, ''))) {
    throw new PlatformError('VALIDATION_FAILED', 'A rule is one address, or one whole domain, such as *@example.org.');
  }
  return prisma.$transaction(async (tx) => {
    const rule = await unlessDuplicate(tx.signUpRule.create({ data: { pattern } }), `${pattern} is allowed already.`);
    await recordEvent(tx, { kind: 'sign_up_rule.added', actorId: actor.id, details: { pattern } });
    return rule;
  });
}

export function removeSignUpRule(prisma: PrismaClient, actor: Actor, id: number): Promise<void> {
  return prisma.$transaction(async (tx) => {
    const { pattern } = found(await tx.signUpRule.findUnique({ where: { id } }), `There is no sign-up rule ${id}.`);
    await tx.signUpRule.deleteMany({ where: { id } });
    await recordEvent(tx, { kind: 'sign_up_rule.removed', actorId: actor.id, details: { pattern } });
  });
}
