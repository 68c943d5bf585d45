import { APP_SCOPE } from '@rowhouse/platform';
import { z } from 'zod';
import { created, name, one, text, time } from './common.ts';
import { FORM, route } from './route.ts';

const AppName = z.object({
  client_id: z.string(),
  name: z.string(),
  owner: z.string().nullable().describe('Who registered it. Null for one that is built in'),
});

const App = AppName.extend({ redirect_uris: z.array(z.string()), confidential: z.boolean() }).meta({ id: 'App' });

const authorization = z.object({
  response_type: z.literal('code'),
  client_id: name(64),
  redirect_uri: name(2000),
  scope: z.literal(APP_SCOPE).optional(),
  state: text(2000).optional(),
  code_challenge: z.string().regex(/^[\w-]{43}$/, 'must be the SHA-256 of a verifier, in base64url'),
  code_challenge_method: z.literal('S256'),
});

export const appRoutes = {
  listApps: route('GET', '^/apps', 'user', 'The OAuth apps that you registered', { returns: one(z.array(App)) }),
  createApp: route('POST', '^/apps', 'user', 'Register an OAuth app', {
    body: z.object({
      name: name(100),
      redirect_uris: z.array(name(2000)).min(1).max(10),
      confidential: z.boolean().default(false).describe('It runs on a server, and so can keep a secret'),
    }),
    ...created(App.extend({ client_secret: z.string().nullable().describe('Shown only once') }).meta({ id: 'NewApp' })),
  }),
  deleteApp: route('DELETE', '^/apps/{client}', 'user', "Delete an app of yours, and every user's tokens for it"),
  listAuthorizedApps: route('GET', '^/user/authorized-apps', 'user', 'The apps that may act as you', {
    returns: one(
      z.array(AppName.extend({ created_at: time, last_used_at: time.nullable() }).meta({ id: 'AuthorizedApp' })),
    ),
  }),
  revokeApp: route('DELETE', '^/user/authorized-apps/{client}', 'user', "Revoke an app's access"),
  getAuthorization: route('GET', '^/oauth/authorization', 'user', 'The app behind a visit to /oauth/authorize', {
    query: authorization,
    returns: one(AppName),
  }),
  answerAuthorization: route('POST', '^/oauth/authorization', 'user', 'Let an app act as you, or refuse it', {
    body: authorization.extend({ approve: z.boolean() }),
    returns: one(z.object({ url: z.string().describe('Takes the answer back to the app') })),
  }),
};

export const OAuthFailure = z
  .object({ error: z.string(), error_description: z.string() })
  .meta({ id: 'OAuthFailure', description: 'An error, as in RFC 6749' });

export const tokenForm = z.object({
  grant_type: z.string(),
  client_id: text(64).optional(),
  client_secret: z.string().optional(),
  code: z.string().optional(),
  code_verifier: z.string().optional(),
  redirect_uri: z.string().optional(),
  refresh_token: z.string().optional(),
});

const exchange = {
  consumes: FORM,
  ownProof: true,
  failure: OAuthFailure,
  returns: z
    .object({
      access_token: z.string(),
      token_type: z.literal('Bearer'),
      expires_in: z.int(),
      refresh_token: z.string(),
      scope: z.string(),
    })
    .meta({ id: 'OAuthTokens' }),
} as const;

export const oauthTokenRoutes = {
  exchangeToken: route(
    'POST',
    '/oauth/token',
    'anyone',
    'Exchange a code or a refresh token, as in RFC 6749',
    exchange,
  ),
  exchangeDhToken: route('POST', '/api/oauth/access_token', 'anyone', 'The same, where `dh` looks for it', exchange),
};
