import { generateKeyPairSync } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import Provider from 'oidc-provider';
import { listenOnLoopback } from './listen.ts';

export const OIDC_CLIENT = { id: 'rowhouse', secret: 'a secret: with + and %' };

export interface OidcServer {
  readonly issuer: string;
  /** The claims of whoever is at the keyboard. With none, they cancel. */
  claims: ({ sub: string } & Record<string, unknown>) | undefined;
  /** Registers the instance, whose address is known only once it runs. */
  admit(baseUrl: string): void;
  stop(): void;
}

/** oidc-provider, with a sign-in page that asks nothing. */
export async function startOidc(): Promise<OidcServer> {
  const { server, url: issuer, stop } = await listenOnLoopback();
  const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });

  async function interact(provider: Provider, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { params } = await provider.interactionDetails(request, response);
    if (!peer.claims) return provider.interactionFinished(request, response, { error: 'access_denied' });
    const accountId = peer.claims.sub;
    const grant = new provider.Grant({ accountId, clientId: OIDC_CLIENT.id });
    grant.addOIDCScope(String(params.scope));
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  }

  function admit(baseUrl: string): void {
    const provider = new Provider(issuer, {
      clients: [
        { client_id: OIDC_CLIENT.id, client_secret: OIDC_CLIENT.secret, redirect_uris: [`${baseUrl}/sso/callback`] },
      ],
      jwks: { keys: [key] },
      cookies: { keys: ['for tests'] },
      pkce: { required: () => true },
      features: { devInteractions: { enabled: false } },
      ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
      claims: { email: ['email', 'email_verified'], profile: ['name', 'preferred_username', 'groups'] },
      findAccount: (_, accountId) => ({ accountId, claims: () => ({ ...peer.claims, sub: accountId }) }),
    });
    const serve = provider.callback();
    server.removeAllListeners('request').on('request', (request, response) => {
      if (request.url?.startsWith('/interaction/')) interact(provider, request, response);
      else serve(request, response);
    });
  }
  const peer: OidcServer = { issuer, claims: undefined, admit, stop };
  return peer;
}
