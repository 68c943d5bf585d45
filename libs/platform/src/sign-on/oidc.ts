import * as client from 'openid-client';
import type { OidcConfig } from '../config/sign-on-config.ts';
import { PlatformError } from '../errors.ts';
import { type Person, reasonsOf, textsIn } from './person.ts';

const TIMEOUT_SECONDS = 10;
const DISCOVERY_LIFETIME_MS = 3_600_000;

/** Random values that tie the provider's answer to the browser that asked. */
export interface OidcChallenge {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
}

/** A claim by its whole name, which may be a URL, or else by a path such as `realm_access.roles`. */
function claimAt(claims: Record<string, unknown>, path: string): unknown {
  return claims[path] ?? path.split('.').reduce<unknown>((value, key) => (value as typeof claims)?.[key], claims);
}

function explain(error: unknown): Error {
  const refusal = error as { error?: string; error_description?: string; status?: number };
  if (refusal.error === 'access_denied')
    return new PlatformError(
      'PERMISSION_DENIED',
      'Signing in was cancelled, or the provider does not let you in here.',
    );
  if (refusal.error === 'invalid_client' || refusal.status === 401)
    return new Error('The provider does not accept this client. Check oidc.client_id and oidc.client_secret.');
  if (refusal.error)
    return new Error(`The provider answered ${refusal.error}: ${refusal.error_description ?? 'no reason'}.`);
  return new Error(`The provider's answer could not be used: ${reasonsOf(error)}.`);
}

/** The authorization code flow, with PKCE. */
export class Oidc {
  readonly #config: OidcConfig;
  readonly #callbackUrl: string;
  #known?: { readonly provider: client.Configuration; readonly until: number };

  constructor(config: OidcConfig, callbackUrl: string) {
    this.#config = config;
    this.#callbackUrl = callbackUrl;
  }

  async startUrl({ state, nonce, verifier }: OidcChallenge): Promise<string> {
    return client.buildAuthorizationUrl(await this.#provider(), {
      redirect_uri: this.#callbackUrl,
      scope: this.#config.scopes,
      state,
      nonce,
      code_challenge: await client.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    }).href;
  }

  /** `query` is what the browser brought back. */
  async personIn(query: string, challenge: OidcChallenge): Promise<Person> {
    const provider = await this.#provider();
    const claims = await this.#claims(provider, query, challenge).catch((error: unknown) => {
      throw explain(error);
    });
    const [email] = textsIn(claims.email);
    const subject = String(claims.sub);
    return {
      provider: 'oidc',
      issuer: provider.serverMetadata().issuer,
      subject,
      login: textsIn(claims.preferred_username)[0] ?? email ?? subject,
      displayName: textsIn(claims.name)[0],
      email,
      // Some providers send the word.
      emailVerified: String(claims.email_verified) === 'true',
      groups: textsIn(claimAt(claims, this.#config.groupsClaim)),
    };
  }

  /** Offers a code that cannot be right, since how it is refused tells whether the client's secret is. */
  async check(): Promise<string> {
    this.#known = undefined;
    const provider = await this.#provider();
    const grant = { code: 'check', redirect_uri: this.#callbackUrl, code_verifier: client.randomPKCECodeVerifier() };
    await client.genericGrantRequest(provider, 'authorization_code', grant).catch((error: { error?: string }) => {
      if (error.error !== 'invalid_grant') throw explain(error);
    });
    return `${provider.serverMetadata().issuer} answers, and has no objection to this client.`;
  }

  async #claims(
    provider: client.Configuration,
    query: string,
    { state, nonce, verifier }: OidcChallenge,
  ): Promise<Record<string, unknown>> {
    const checks = { expectedState: state, expectedNonce: nonce, pkceCodeVerifier: verifier };
    const tokens = await client.authorizationCodeGrant(provider, new URL(`${this.#callbackUrl}?${query}`), checks);
    const signed = tokens.claims() as client.IDToken;
    const isWhole = signed.email && claimAt(signed, this.#config.groupsClaim) !== undefined;
    if (isWhole || !provider.serverMetadata().userinfo_endpoint) return signed;
    const told = await client.fetchUserInfo(provider, tokens.access_token, signed.sub);
    // An address and its verdict must come from the same place.
    const { email, email_verified } =
      signed.email && !(told.email === signed.email && told.email_verified) ? signed : told;
    return { ...told, ...signed, email, email_verified };
  }

  async #provider(): Promise<client.Configuration> {
    if (this.#known && this.#known.until > Date.now()) return this.#known.provider;
    const { issuerUrl, clientId, clientSecret } = this.#config;
    const authenticate: client.ClientAuth = (server, ...rest) => {
      const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
      const method = takesBasic ? client.ClientSecretBasic : client.ClientSecretPost;
      return (clientSecret ? method(clientSecret) : client.None())(server, ...rest);
    };
    // The configuration allows plain HTTP only on this machine.
    const plain = issuerUrl.startsWith('http:') ? [client.allowInsecureRequests] : [];
    const options = { timeout: TIMEOUT_SECONDS, execute: [...plain, client.enableNonRepudiationChecks] };
    try {
      const provider = await client.discovery(new URL(issuerUrl), clientId, undefined, authenticate, options);
      this.#known = { provider, until: Date.now() + DISCOVERY_LIFETIME_MS };
      return provider;
    } catch (error) {
      const named = (error as { cause?: { body?: { issuer?: string } } }).cause?.body?.issuer;
      const reason = named ? `it calls itself ${named}` : reasonsOf(error);
      throw new Error(`No OIDC provider was found at ${issuerUrl}: ${reason}. Check oidc.issuer_url.`);
    }
  }
}
