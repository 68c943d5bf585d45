import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { Account, PrismaClient } from '../generated/client.ts';
import { spendCode } from '../identity/two-factor.ts';
import type { Providers } from '../sign-on/providers.ts';
import { type Actor, actorOf } from './actor.ts';
import { DoltJwt } from './dolt-keys.ts';
import { Passwords } from './passwords.ts';
import { RateLimit } from './rate-limit.ts';
import { APP_TOKEN_PREFIX, hashSecret, isToken } from './secrets.ts';

const MINUTE = 60_000;
const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

/** Says who a credential belongs to. It reads the account each time, so revoking takes effect at once everywhere. */
export class Authenticator {
  readonly #prisma: PrismaClient;
  readonly #config: Config;
  readonly #hosts: string[];
  readonly #wrongCodes: RateLimit;
  readonly passwords: Passwords;

  constructor(prisma: PrismaClient, config: Config, providers: Providers) {
    this.#prisma = prisma;
    this.#config = config;
    const host = new URL(config.baseUrl).hostname.replace(/^\[|\]$/g, '');
    this.#hosts = [host, ...config.extraHosts, ...(LOOPBACK.includes(host) ? LOOPBACK : [])];
    this.#wrongCodes = new RateLimit('wrong codes', config.limits.signInAttempts, 15 * MINUTE);
    this.passwords = new Passwords(prisma, config, providers);
  }

  /**
   * Reads an `authorization` header: Basic with a password or token; a token, bare or after `Bearer` or `token`; or
   * dolt's JWT. No header is anonymous. So is a key that nobody has added, since `dolt` sends its one key to every host.
   */
  async fromHeader(header: string | null | undefined, clientAddress: string): Promise<Actor | null> {
    if (!header?.trim()) return null;
    const [, scheme = '', credential] = /^(?:(basic|bearer|token)\s+)?(.*)$/is.exec(header.trim()) as string[];
    if (scheme.toLowerCase() !== 'basic') {
      return DoltJwt.resembles(credential) ? this.#fromJwt(new DoltJwt(credential)) : this.#fromToken(credential);
    }
    const [name, ...rest] = Buffer.from(credential, 'base64').toString().split(':');
    const secret = rest.join(':');
    if (!isToken(secret)) return this.fromPassword(name, secret, clientAddress);
    const actor = await this.#fromToken(secret);
    if ([actor.name.toLowerCase(), actor.email.toLowerCase()].includes(name.toLowerCase())) return actor;
    throw new PlatformError('UNAUTHENTICATED', `That token does not belong to ${name}. Check the user name.`);
  }

  /** For clients that cannot ask for a code. `login` is a user name or an e-mail address. */
  async fromPassword(login: string, password: string, clientAddress: string): Promise<Actor> {
    const account = await this.passwords.accountWith(login, password, clientAddress);
    if (!account.totpSecret) return this.#admit(account);
    const remedy = `Give a token from ${this.#config.baseUrl}/settings/tokens in place of the password.`;
    throw new PlatformError('UNAUTHENTICATED', `${account.name} uses two-factor. ${remedy}`);
  }

  /** For a person who signs in. UNPROCESSABLE means that the password is right, and that a code is needed too. */
  async fromPasswordAndCode(login: string, password: string, code: string | undefined, from: string): Promise<Actor> {
    const account = await this.passwords.accountWith(login, password, from);
    const actor = this.#admit(account);
    if (!account.totpSecret) return actor;
    if (!code)
      throw new PlatformError('UNPROCESSABLE', 'Give the code from your authenticator app, or a recovery code.');
    // By account alone: whoever gets this far has the password, and could guess from many addresses.
    const refund = this.#wrongCodes.take(String(account.id));
    if (!(await spendCode(this.#prisma, this.#config, account, code))) {
      throw new PlatformError('PERMISSION_DENIED', 'That code is wrong, or has been used. Try the next one.');
    }
    refund();
    return actor;
  }

  /** Before a change that a stolen cookie or token must not be enough for. */
  async confirmPassword(name: string, password: string, clientAddress: string): Promise<void> {
    const wrong = new PlatformError('PERMISSION_DENIED', 'The current password is wrong.');
    const account = await this.passwords
      .accountWith(name, password, clientAddress, 'confirm')
      .catch((error: unknown) => {
        throw error instanceof PlatformError && error.code === 'UNAUTHENTICATED' ? wrong : error;
      });
    // The directory may know someone else by this name.
    if (account.name !== name) throw wrong;
  }

  #admit(account: Account): Actor {
    if (!account.mustVerify || account.emailVerified) return actorOf(account, this.#config);
    const remedy = 'If none came, reset your password for a new link, or ask an administrator.';
    throw new PlatformError('UNAUTHENTICATED', `Follow the link that was sent to ${account.email} first. ${remedy}`);
  }

  async fromSignIn(secret: string): Promise<Actor | null> {
    const where = { signIns: { some: { secretHash: hashSecret(secret), expiresAt: { gt: new Date() } } } };
    const account = await this.#prisma.account.findFirst({ where });
    return account && !account.suspended ? actorOf(account, this.#config) : null;
  }

  async #fromAppToken(secret: string): Promise<Actor> {
    const live = { tokens: { some: { secretHash: hashSecret(secret), expiresAt: { gt: new Date() } } } };
    const grant = await this.#prisma.appGrant.findFirst({ where: live, include: { user: true } });
    if (!grant)
      throw new PlatformError(
        'UNAUTHENTICATED',
        "The app's token has expired or was revoked. Refresh it, or sign in again.",
      );
    return { ...actorOf(grant.user, this.#config), isAdmin: false, isApp: true };
  }

  async #fromToken(secret: string): Promise<Actor> {
    if (secret.startsWith(APP_TOKEN_PREFIX)) return this.#fromAppToken(secret);
    const where = { secretHash: hashSecret(secret) };
    const token = await this.#prisma.token.findUnique({ where, include: { user: true } });
    if (!token || (token.expiresAt && token.expiresAt < new Date())) {
      const message = `The token is unknown, expired or revoked. Make another at ${this.#config.baseUrl}/settings/tokens.`;
      throw new PlatformError('UNAUTHENTICATED', message);
    }
    if (isStale(token.lastUsedAt)) await this.#prisma.token.updateMany({ where, data: { lastUsedAt: new Date() } });
    return actorOf(token.user, this.#config);
  }

  async #fromJwt(jwt: DoltJwt): Promise<Actor | null> {
    const where = { id: jwt.keyId };
    const key = await this.#prisma.key.findUnique({ where, include: { user: true } });
    if (!key) return null;
    jwt.verify(key.publicKey, this.#hosts);
    if (isStale(key.lastUsedAt)) await this.#prisma.key.updateMany({ where, data: { lastUsedAt: new Date() } });
    return actorOf(key.user, this.#config);
  }
}

/** Noting every use would make each read a write. */
function isStale(lastUsedAt: Date | null): boolean {
  return !lastUsedAt || Date.now() - lastUsedAt.getTime() > 60 * MINUTE;
}
