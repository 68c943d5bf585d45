import { createHmac, randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { Account, PrismaClient } from '../generated/client.ts';
import { spendCode } from '../identity/two-factor.ts';
import { type Actor, actorOf } from './actor.ts';
import { DoltJwt } from './dolt-keys.ts';
import { RateLimit } from './rate-limit.ts';
import { hashSecret, passwordMatches, TOKEN_PREFIX } from './secrets.ts';

const MINUTE = 60_000;
const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

/** Says who a credential belongs to. It reads the account each time, so revoking takes effect at once everywhere. */
export class Authenticator {
  readonly #prisma: PrismaClient;
  readonly #config: Config;
  readonly #hosts: string[];
  readonly #failuresByAccount: RateLimit;
  readonly #failuresByAddress: RateLimit;
  readonly #wrongCodes: RateLimit;
  /** `dolt` sends its password with every call. The key covers the stored hash, so a new password voids the entry. */
  readonly #verdicts = new LRUCache<string, Promise<boolean>>({ max: 1000, ttl: 10 * MINUTE });
  readonly #verdictKey = randomBytes(32);

  constructor(prisma: PrismaClient, config: Config) {
    this.#prisma = prisma;
    this.#config = config;
    const host = new URL(config.baseUrl).hostname.replace(/^\[|\]$/g, '');
    this.#hosts = [host, ...config.extraHosts, ...(LOOPBACK.includes(host) ? LOOPBACK : [])];
    const attempts = config.limits.signInAttempts;
    this.#failuresByAccount = new RateLimit('wrong passwords', attempts, 15 * MINUTE);
    this.#failuresByAddress = new RateLimit('wrong passwords', attempts * 10, 15 * MINUTE);
    this.#wrongCodes = new RateLimit('wrong codes', attempts, 15 * MINUTE);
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
    const isToken = secret.startsWith(TOKEN_PREFIX) && secret.length === TOKEN_PREFIX.length + 43;
    if (!isToken) return this.fromPassword(name, secret, clientAddress);
    const actor = await this.#fromToken(secret);
    if ([actor.name.toLowerCase(), actor.email.toLowerCase()].includes(name.toLowerCase())) return actor;
    throw new PlatformError('UNAUTHENTICATED', `That token does not belong to ${name}. Check the user name.`);
  }

  /** For clients that cannot ask for a code. `login` is a user name or an e-mail address. */
  async fromPassword(login: string, password: string, clientAddress: string): Promise<Actor> {
    const account = await this.#accountWith(login, password, clientAddress);
    if (!account.totpSecret) return this.#admit(account);
    const remedy = `Give a token from ${this.#config.baseUrl}/settings/tokens in place of the password.`;
    throw new PlatformError('UNAUTHENTICATED', `${account.name} uses two-factor. ${remedy}`);
  }

  /** For a person who signs in. UNPROCESSABLE means that the password is right, and that a code is needed too. */
  async fromPasswordAndCode(login: string, password: string, code: string | undefined, from: string): Promise<Actor> {
    const account = await this.#accountWith(login, password, from);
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
    await this.#accountWith(name, password, clientAddress).catch((error: unknown) => {
      const wrong = error instanceof PlatformError && error.code === 'UNAUTHENTICATED';
      throw wrong ? new PlatformError('PERMISSION_DENIED', 'The current password is wrong.') : error;
    });
  }

  #admit(account: Account): Actor {
    if (!account.mustVerify || account.emailVerified) return actorOf(account, this.#config);
    const remedy = 'If none came, reset your password for a new link, or ask an administrator.';
    throw new PlatformError('UNAUTHENTICATED', `Follow the link that was sent to ${account.email} first. ${remedy}`);
  }

  async #accountWith(login: string, password: string, clientAddress: string): Promise<Account> {
    const where = login.includes('@') ? { email: login } : { name: login };
    const account = await this.#prisma.account.findUnique({ where });
    if (account && (await this.#judge(account, login, password, clientAddress))) return account;
    if (!account) await this.#judge(null, login, password, clientAddress);
    throw new PlatformError('UNAUTHENTICATED', 'Wrong user name or password.');
  }

  async fromSignIn(secret: string): Promise<Actor | null> {
    const where = { signIns: { some: { secretHash: hashSecret(secret), expiresAt: { gt: new Date() } } } };
    const account = await this.#prisma.account.findFirst({ where });
    return account && !account.suspended ? actorOf(account, this.#config) : null;
  }

  /** Counts an attempt before hashing, so that guesses sent together are limited too. */
  async #judge(account: Account | null, login: string, password: string, address: string): Promise<boolean> {
    const hash = account?.passwordHash;
    const key = createHmac('sha256', this.#verdictKey).update(`${address}\n${hash}\n${password}`).digest('base64');
    const known = this.#verdicts.get(key);
    if (known) return known;
    const refunds = [
      this.#failuresByAccount.take(`${account?.id ?? login.toLowerCase().slice(0, 254)} ${address}`),
      this.#failuresByAddress.take(address),
    ];
    const verdict = passwordMatches(password, hash);
    this.#verdicts.set(key, verdict);
    const right = await verdict;
    if (right) for (const refund of refunds) refund();
    else this.#verdicts.delete(key);
    return right;
  }

  async #fromToken(secret: string): Promise<Actor> {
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
