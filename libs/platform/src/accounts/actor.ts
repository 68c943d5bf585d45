import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { Account } from '../generated/client.ts';

/** A signed-in user. Where one may be anonymous, the type is `Actor | null`. */
export interface Actor {
  readonly id: number;
  readonly name: string;
  readonly displayName: string;
  readonly email: string;
  /** Manages accounts, and reads metrics and the audit log. */
  readonly isAdmin: boolean;
  /** Holds the admin role on every database. */
  readonly isSuperAdmin: boolean;
  /** An OAuth app acts for the user. It may not touch their ways of signing in, or it could outlast being revoked. */
  readonly isApp?: boolean;
}

export function actorOf(account: Account, config: Config): Actor {
  if (account.suspended) {
    throw new PlatformError('UNAUTHENTICATED', `The account ${account.name} is suspended. Ask an administrator.`);
  }
  const { id, name, displayName, email } = account;
  const everywhere = isSuperAdmin(account, config);
  return {
    id,
    name,
    displayName,
    email: email ?? '',
    isAdmin: account.isAdmin || everywhere,
    isSuperAdmin: everywhere,
  };
}

/** Anyone may sign up with any address, so only a verified one counts. */
export function isSuperAdmin({ email, emailVerified }: Account, config: Config): boolean {
  return emailVerified && email !== null && config.superAdmins.includes(email.toLowerCase());
}

export function requireSignedIn(actor: Actor | null): Actor {
  if (actor) return actor;
  throw new PlatformError('UNAUTHENTICATED', 'Sign in first, or send a token from /settings/tokens.');
}

export function requireSiteAdmin(actor: Actor | null): Actor {
  const user = requireSignedIn(actor);
  if (!user.isAdmin)
    throw new PlatformError('PERMISSION_DENIED', 'Only an administrator of this instance may do this.');
  return user;
}
