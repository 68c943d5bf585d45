import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Config } from '../config/config.ts';
import { found, PlatformError } from '../errors.ts';
import { recordEvent } from '../events/events.ts';
import { type PrismaClient, Provider } from '../generated/client.ts';
import type { Ldap } from './ldap.ts';
import type { Oidc } from './oidc.ts';
import type { Person } from './person.ts';
import type { Saml } from './saml.ts';
import { samlKeyNamed } from './saml-key.ts';

interface Clients {
  readonly oidc: Oidc;
  readonly saml: Saml;
  readonly ldap: Ldap;
}

export const SIGN_ON_FAILED = 'sign_on.failed';
/** Anyone can cause a failure, so the audit log takes only so many different ones in ten minutes. */
const MOST_REPORTS = 30;

export const callbackUrlOf = ({ baseUrl }: Config): string => `${baseUrl}/sso/callback`;
export const entityIdOf = ({ baseUrl, signOn }: Config): string => signOn.saml?.entityId ?? `${baseUrl}/sso`;

export function providersOf({ signOn }: Config): { provider: Provider; label: string }[] {
  return Object.values(Provider).flatMap((provider) => {
    const label = signOn[provider]?.label;
    return label ? [{ provider, label }] : [];
  });
}

/** The identity providers that are set up. Each one's library is loaded when it is first used. */
export class Providers {
  readonly #prisma: PrismaClient;
  readonly #config: Config;
  readonly #log: Logger;
  readonly #clients = new Map<Provider, Clients[Provider]>();
  readonly #reported = new LRUCache<string, true>({ max: MOST_REPORTS, ttl: 600_000 });

  constructor(prisma: PrismaClient, config: Config, log: Logger) {
    this.#prisma = prisma;
    this.#config = config;
    this.#log = log;
  }

  /** A fault's details are for administrators: they name servers and settings. */
  async ask<Name extends Provider, Result>(
    provider: Name,
    question: (client: Clients[Name]) => Result | Promise<Result>,
  ): Promise<Result> {
    const { label } = this.#settings(provider);
    try {
      return await question(await this.#client(provider));
    } catch (error) {
      if (error instanceof PlatformError) throw error;
      await this.#report(provider, (error as Error).message);
      const remedy = `An administrator can see why at ${this.#config.baseUrl}/settings/sign-on.`;
      throw new PlatformError('SERVICE_UNAVAILABLE', `Signing in with ${label} failed. ${remedy}`, { cause: error });
    }
  }

  async check(provider: Provider): Promise<{ works: boolean; message: string }> {
    this.#settings(provider);
    try {
      return { works: true, message: await (await this.#client(provider)).check() };
    } catch (error) {
      return { works: false, message: (error as Error).message };
    }
  }

  /** A refusal of someone whom the provider knows is shown to administrators too, since they will be asked about it. */
  async noting<Result>({ provider, login, groups }: Person, admit: () => Promise<Result>): Promise<Result> {
    try {
      return await admit();
    } catch (error) {
      const sent =
        groups.length > 0 ? `The groups of ${login}: ${groups.join(', ')}.` : `No groups came with ${login}.`;
      if (error instanceof PlatformError) await this.#report(provider, `${error.message} ${sent}`);
      throw error;
    }
  }

  async #report(provider: Provider, message: string): Promise<void> {
    const reason = message.slice(0, 600).toWellFormed();
    this.#log.warn({ provider, reason }, 'sign-on failed');
    this.#reported.purgeStale();
    if (this.#reported.has(reason) || this.#reported.size >= MOST_REPORTS) return;
    this.#reported.set(reason, true);
    await recordEvent(this.#prisma, { kind: SIGN_ON_FAILED, actorId: null, details: { provider, reason } });
  }

  #settings<Name extends Provider>(provider: Name): NonNullable<Config['signOn'][Name]> {
    const settings = this.#config.signOn[provider];
    return found(
      settings,
      `This instance has no ${provider.toUpperCase()} provider. Sign in another way.`,
    ) as NonNullable<typeof settings>;
  }

  async #client<Name extends Provider>(provider: Name): Promise<Clients[Name]> {
    if (!this.#clients.has(provider)) this.#clients.set(provider, await this.#load(provider));
    return this.#clients.get(provider) as Clients[Name];
  }

  async #load(provider: Provider): Promise<Clients[Provider]> {
    const config = this.#config;
    if (provider === 'ldap') return new (await import('./ldap.ts')).Ldap(this.#settings(provider));
    if (provider === 'oidc')
      return new (await import('./oidc.ts')).Oidc(this.#settings(provider), callbackUrlOf(config));
    const settings = this.#settings(provider);
    const key = settings.commonName ? await samlKeyNamed(this.#prisma, config, settings.commonName) : undefined;
    return new (await import('./saml.ts')).Saml(settings, entityIdOf(config), callbackUrlOf(config), key);
  }
}
