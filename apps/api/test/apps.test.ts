import * as oauth from 'openid-client';
import { expect, it } from 'vitest';
import type { Client } from './client.ts';
import { startInstance } from './instance.ts';

const instance = await startInstance();
const { admin, url } = instance;
const [user, maker] = await Promise.all(['reader', 'maker'].map(instance.user));
const DH_CALLBACK = 'http://localhost:53682/callback';

function appWith(clientId: string, authentication = oauth.None(), path = '/oauth/token') {
  const server = { issuer: url, authorization_endpoint: `${url}/oauth/authorize`, token_endpoint: url + path };
  const app = new oauth.Configuration(server, clientId, undefined, authentication);
  oauth.allowInsecureRequests(app);
  return app;
}
const dh = appWith('dh', oauth.None(), '/api/oauth/access_token');

/** Does what the page at /oauth/authorize does. */
async function visit(app: oauth.Configuration, redirect_uri: string, by: Client = user, approve = true) {
  const checks = { pkceCodeVerifier: oauth.randomPKCECodeVerifier(), expectedState: oauth.randomState() };
  const { searchParams } = oauth.buildAuthorizationUrl(app, {
    redirect_uri,
    scope: 'api_read_write',
    state: checks.expectedState,
    code_challenge: await oauth.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: 'S256',
  });
  const query = Object.fromEntries(searchParams);
  const back = new URL((await by.post('oauth/authorization', { ...query, approve })).url);
  return { query, back, checks, exchange: () => oauth.authorizationCodeGrant(app, back, checks) };
}

const holding = ({ access_token }: { access_token: string }) =>
  instance.client({ authorization: `Bearer ${access_token}` });
const invalidGrant = { error: 'invalid_grant', status: 400 };

it('signs dh in, refreshes its token, and stops when it is revoked', async () => {
  const first = await (await visit(dh, DH_CALLBACK)).exchange();
  expect(first).toMatchObject({ token_type: 'bearer', expires_in: 3600, scope: 'api_read_write' });
  const second = await oauth.refreshTokenGrant(dh, first.refresh_token ?? '');
  await holding(second).database('made-by-dh');
  const asDolt = instance.client({ authorization: `Basic ${btoa(`reader:${second.access_token}`)}` });
  expect((await asDolt.get('user')).username).toBe('reader');
  const { prisma } = instance.platform;
  const stored = JSON.stringify([await prisma.appGrant.findMany(), await prisma.appToken.findMany()]);
  for (const secret of [second.access_token, second.refresh_token]) expect(stored).not.toContain(secret);

  expect(await user.get('user/authorized-apps')).toMatchObject([{ client_id: 'dh', owner: null }]);
  await user.delete('user/authorized-apps/dh');
  expect(await holding(second).refusal('GET', 'user')).toMatch(/^401 The app's token has expired or was revoked/);
  await expect(oauth.refreshTokenGrant(dh, second.refresh_token ?? '')).rejects.toMatchObject(invalidGrant);
});

it('keeps an app from outlasting its grant, and from administering', async () => {
  const app = holding(await (await visit(dh, DH_CALLBACK, admin)).exchange());
  for (const path of ['tokens', 'credentials', 'apps', 'oauth/authorization', 'user/sign-on', 'admin/users'])
    expect(await app.refusal('POST', path, {}), path).toMatch(/^403 /);
  await instance.platform.prisma.appToken.updateMany({ data: { expiresAt: new Date(1000) } });
  expect(await app.refusal('GET', 'user')).toMatch(/^401 /);
});

it('takes a code only with its verifier and address, and ends a grant whose secret comes twice', async () => {
  const { back, checks, exchange } = await visit(dh, DH_CALLBACK);
  const guessed = { ...checks, pkceCodeVerifier: oauth.randomPKCECodeVerifier() };
  await expect(oauth.authorizationCodeGrant(dh, back, guessed)).rejects.toMatchObject(invalidGrant);
  await expect(
    oauth.authorizationCodeGrant(dh, new URL(back.href.replace('53682', '53683')), checks),
  ).rejects.toMatchObject(invalidGrant);
  await expect(oauth.refreshTokenGrant(dh, back.searchParams.get('code') ?? '')).rejects.toMatchObject(invalidGrant);
  const tokens = await exchange();
  await expect(exchange()).rejects.toMatchObject(invalidGrant);
  expect(await holding(tokens).refusal('GET', 'user')).toMatch(/^401 /);

  const { refresh_token = '' } = await (await visit(dh, DH_CALLBACK)).exchange();
  const renewed = await oauth.refreshTokenGrant(dh, refresh_token);
  await expect(oauth.refreshTokenGrant(dh, refresh_token)).rejects.toMatchObject(invalidGrant);
  expect(await holding(renewed).refusal('GET', 'user')).toMatch(/^401 /);
});

it('tells the app of a refusal, and sends nobody to an address that it did not register', async () => {
  const { query, exchange } = await visit(dh, DH_CALLBACK, user, false);
  await expect(exchange()).rejects.toMatchObject({ error: 'access_denied' });
  const refusal = (changes: object) =>
    user.refusal('GET', `oauth/authorization?${new URLSearchParams({ ...query, ...changes })}`);
  for (const redirect_uri of [
    'https://elsewhere.test/callback',
    'http://localhost.test/callback',
    'http://localhost:1/other',
    'http://localhost@elsewhere.test/callback',
  ])
    expect(await refusal({ redirect_uri })).toMatch(/^400 .* has not registered/);
  expect(await refusal({ code_challenge_method: 'plain' })).toMatch(/^400 code_challenge_method/);
  expect(await refusal({ client_id: 'unknown' })).toMatch(/^404 No app has the client ID/);
});

it('registers an app with a secret, whose tokens go when it is deleted', async () => {
  const callback = 'https://dashboard.example.test/oauth';
  for (const uri of [
    'javascript:alert(1)',
    'http://dashboard.example.test/',
    `${callback}#x`,
    `${callback}\nhttps://b.test`,
  ])
    expect(await maker.refusal('POST', 'apps', { name: 'x', redirect_uris: [uri] })).toMatch(
      /^400 .*cannot be a redirect URI/s,
    );
  const { client_id, client_secret } = await maker.post('apps', {
    name: 'Dashboard',
    redirect_uris: [callback],
    confidential: true,
  });
  expect(JSON.stringify([await maker.get('apps'), await instance.platform.prisma.app.findMany()])).not.toContain(
    client_secret,
  );

  const { back, checks, exchange } = await visit(appWith(client_id, oauth.ClientSecretBasic(client_secret)), callback);
  await expect(oauth.authorizationCodeGrant(appWith(client_id), back, checks)).rejects.toMatchObject({
    error: 'invalid_client',
  });
  await expect(oauth.authorizationCodeGrant(dh, back, checks)).rejects.toMatchObject(invalidGrant);
  const { refresh_token = '' } = await exchange();
  const tokens = await oauth.refreshTokenGrant(
    appWith(client_id, oauth.ClientSecretPost(client_secret)),
    refresh_token,
  );
  expect((await holding(tokens).get('user')).username).toBe('reader');
  expect(await user.refusal('DELETE', `apps/${client_id}`)).toMatch(/^404 /);
  await maker.delete(`apps/${client_id}`);
  expect(await holding(tokens).refusal('GET', 'user')).toMatch(/^401 /);
});
