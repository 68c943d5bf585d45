// Sign-on by a visit to the provider. What must be remembered meanwhile is sealed and kept by the browser, so that any
// replica can take the answer, and no other browser can bring it.
import { actorOf } from '../accounts/actor.ts';
import { seal, unseal } from '../accounts/sealing.ts';
import { newSecret } from '../accounts/secrets.ts';
import type { Config } from '../config/config.ts';
import { PlatformError } from '../errors.ts';
import type { Platform } from '../platform.ts';
import { accountFor } from './admission.ts';
import { linkPerson } from './links.ts';
import type { OidcChallenge } from './oidc.ts';

export const ATTEMPT_LIFETIME_MS = 15 * 60_000;

export interface Intent {
  readonly provider: 'oidc' | 'saml';
  /** The page to show afterwards. */
  readonly returnTo: string;
  /** The user who is connecting the provider to their account, having proved that it is theirs. */
  readonly linkUserId?: number;
}

export interface Attempt extends Intent, OidcChallenge {
  readonly expiresAt: number;
}

/** Gives the provider's page, and what the browser must keep. */
export async function beginSignOn(
  { config, providers }: Platform,
  intent: Intent,
): Promise<{ url: string; sealed: string }> {
  const wanted = URL.parse(intent.returnTo, config.baseUrl);
  const attempt: Attempt = {
    ...intent,
    returnTo: wanted?.origin === config.baseUrl && wanted.href.length < 2000 ? wanted.href : `${config.baseUrl}/`,
    state: newSecret(),
    nonce: newSecret(),
    verifier: newSecret(),
    expiresAt: Date.now() + ATTEMPT_LIFETIME_MS,
  };
  const url = await (intent.provider === 'oidc'
    ? providers.ask('oidc', (oidc) => oidc.startUrl(attempt))
    : providers.ask('saml', (saml) => saml.startUrl(attempt.state)));
  return { url, sealed: seal(config, JSON.stringify({ attempt })) };
}

/** Undefined if there is none, or it has expired or is not ours. */
export function openAttempt(config: Config, sealed: string | undefined): Attempt | undefined {
  try {
    const { attempt }: { attempt: Attempt } = JSON.parse(unseal(config, sealed ?? '', ''));
    return attempt.expiresAt > Date.now() ? attempt : undefined;
  } catch {
    return undefined;
  }
}

/** `answer` is the query or the form that came from the provider. Gives the id of the user to sign in. */
export async function finishSignOn(
  { prisma, config, providers }: Platform,
  attempt: Attempt | undefined,
  answer: URLSearchParams,
): Promise<number> {
  if (!attempt || attempt.state !== answer.get(attempt.provider === 'oidc' ? 'state' : 'RelayState')) {
    const message = `That sign-in took too long, or did not begin in this browser at ${config.baseUrl}. Try again.`;
    throw new PlatformError('PERMISSION_DENIED', message);
  }
  const person = await (attempt.provider === 'oidc'
    ? providers.ask('oidc', (oidc) => oidc.personIn(String(answer), attempt))
    : providers.ask('saml', (saml) => saml.personIn(answer.get('SAMLResponse') ?? '', attempt.state)));
  const { linkUserId } = attempt;
  const account = await providers.noting(person, () =>
    linkUserId ? linkPerson(prisma, config, linkUserId, person) : accountFor(prisma, config, person),
  );
  return actorOf(account, config).id;
}
