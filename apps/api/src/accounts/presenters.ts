import type { Account, Event, SignOnLink } from '@rowhouse/platform';
import type { Data } from '../http/call.ts';

export function presentProfile(account: Account): Data<'getProfile'> {
  return { ...account, username: account.name, profilePicUrl: '' };
}

export function presentUser(account: Account & { signOnLinks?: SignOnLink[] }): Data<'getUser'> {
  const { email, emailVerified, isAdmin, suspended } = account;
  const emailAddresses = email ? [{ address: email, isPrimary: true, isVerified: emailVerified }] : [];
  return {
    ...presentProfile(account),
    emailAddresses,
    isAdmin,
    suspended,
    twoFactor: account.totpSecret !== null,
    hasPassword: account.passwordHash !== null,
    signOn: account.signOnLinks?.map(({ provider }) => provider) ?? [],
  };
}

export function presentEvent(event: Event & { actor: Account | null }): Data<'listPullEvents'> {
  return { ...event, actor: event.actor?.name ?? null, details: JSON.parse(event.details) };
}
