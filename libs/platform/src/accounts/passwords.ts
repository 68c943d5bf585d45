import { createHmac, randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { Account, PrismaClient } from '../generated/client.ts';
import { accountInDirectory } from '../sign-on/directory.ts';
import type { Providers } from '../sign-on/providers.ts';
import { isSuperAdmin } from './actor.ts';
import { RateLimit } from './rate-limit.ts';
import { passwordMatches } from './secrets.ts';

const MINUTE = 60_000;

type Purpose = 'enter' | 'confirm';

/** Says whose password this is, asking the stored hash and then the LDAP directory, and limits guessing. */
export class Passwords {
  readonly #parts: { prisma: PrismaClient; config: Config; providers: Providers };
  readonly #failuresByAccount: RateLimit;
  readonly #failuresByAddress: RateLimit;
  /** `dolt` sends its password with every call. The key covers the stored hash, so a new password voids the entry. */
  readonly #holders: LRUCache<string, Promise<Account | null>>;
  readonly #holderKey = randomBytes(32);

  constructor(prisma: PrismaClient, config: Config, providers: Providers) {
    this.#parts = { prisma, config, providers };
    const attempts = config.limits.signInAttempts;
    this.#failuresByAccount = new RateLimit('wrong passwords', attempts, 15 * MINUTE);
    this.#failuresByAddress = new RateLimit('wrong passwords', attempts * 10, 15 * MINUTE);
    // Nothing tells us when a password changes in the directory.
    this.#holders = new LRUCache({ max: 1000, ttl: (config.signOn.ldap ? 1 : 10) * MINUTE });
  }

  /** `login` is a user name or an e-mail address. Where sign-on is required, a stored password still confirms a change. */
  async accountWith(
    login: string,
    password: string,
    clientAddress: string,
    purpose: Purpose = 'enter',
  ): Promise<Account> {
    const { prisma } = this.#parts;
    const named = await prisma.account.findUnique({ where: login.includes('@') ? { email: login } : { name: login } });
    const who = String(named?.id ?? `?${login.toLowerCase().replace(/\s/g, '').slice(0, 254)}`);
    const facts = JSON.stringify([clientAddress, login, named?.passwordHash, named?.isAdmin, password, purpose]);
    const key = createHmac('sha256', this.#holderKey).update(facts).digest('base64');
    let holder = this.#holders.get(key);
    if (!holder) {
      holder = this.guessing(who, clientAddress, () => this.#holderOf(named, login, password, purpose));
      this.#holders.set(key, holder);
      const forget = (): void => void this.#holders.delete(key);
      holder.then((account) => account ?? forget(), forget);
    }
    const account = await holder;
    if (!account) throw new PlatformError('UNAUTHENTICATED', 'Wrong user name or password.');
    return account.id === named?.id ? named : prisma.account.findUniqueOrThrow({ where: { id: account.id } });
  }

  /** Counts an attempt before it is made, so that guesses sent together are limited too. A right one is taken back. */
  async guessing<Found>(who: string, address: string, attempt: () => Promise<Found>): Promise<Found> {
    const refunds = [this.#failuresByAccount.take(`${who} ${address}`), this.#failuresByAddress.take(address)];
    const outcome = await attempt();
    if (outcome) for (const refund of refunds) refund();
    return outcome;
  }

  async #holderOf(named: Account | null, login: string, password: string, purpose: Purpose): Promise<Account | null> {
    const { config } = this.#parts;
    const isStoredHere = (await passwordMatches(password, named?.passwordHash)) && named;
    const isOpen = purpose === 'confirm' || !config.signOn.required;
    if (isStoredHere && (isOpen || named.isAdmin || isSuperAdmin(named, config))) return named;
    const listed = config.signOn.ldap ? await accountInDirectory(this.#parts, named, login, password) : null;
    if (listed || !isStoredHere) return listed;
    const remedy = `Sign in at ${config.baseUrl}/signin, and give scripts a token.`;
    throw new PlatformError(
      'UNAUTHENTICATED',
      `This instance requires single sign-on, so that password no longer works. ${remedy}`,
    );
  }
}
