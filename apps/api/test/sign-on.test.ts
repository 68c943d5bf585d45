import { examine } from '@rowhouse/platform/admin';
import { OIDC_CLIENT, startOidc } from '@rowhouse/test-support/oidc';
import { type SamlAnswer, startSaml } from '@rowhouse/test-support/saml';
import { afterAll, describe, expect, it } from 'vitest';
import { Providers } from '../../../libs/platform/src/sign-on/providers.ts';
import { Browser } from './browser.ts';
import { PASSWORD } from './instance.ts';
import { startMailingInstance } from './outboxes.ts';

const [oidc, saml] = await Promise.all([startOidc(), startSaml()]);
const instance = await startMailingInstance({
  ROWHOUSE_OIDC_ISSUER_URL: oidc.issuer,
  ROWHOUSE_OIDC_CLIENT_ID: OIDC_CLIENT.id,
  ROWHOUSE_OIDC_CLIENT_SECRET: OIDC_CLIENT.secret,
  ROWHOUSE_OIDC_LABEL: 'Staff sign-in',
  ROWHOUSE_SAML_METADATA: saml.metadataFile,
  ROWHOUSE_SAML_COMMON_NAME: 'rowhouse.example.test',
  ROWHOUSE_SUPER_ADMINS: 'chief@example.test',
});
const { admin, url, platform } = instance;
oidc.admit(url);
await saml.admit(url);
afterAll(() => [oidc, saml].map((peer) => peer.stop()));

const claimsOf = (sub: string, more: object = {}) => ({
  sub,
  preferred_username: sub,
  email: `${sub}@example.test`,
  email_verified: true,
  ...more,
});

function byOidc(sub: string, more: object = {}, browser = new Browser(url)): Promise<string> {
  oidc.claims = claimsOf(sub, more);
  return browser.signOn('oidc');
}

function bySaml(answer: SamlAnswer, browser = new Browser(url)): Promise<string> {
  saml.answer = answer;
  return browser.signOn('saml');
}

const lastFailure = async (): Promise<string> => (await admin.get('admin/sign-on')).failures[0].reason;

/** Runs with settings that would otherwise take an instance of their own. */
async function withSettings<T>(target: object, changes: object, work: () => Promise<T>): Promise<T> {
  const before = { ...target };
  Object.assign(target, changes);
  return work().finally(() => Object.assign(target, before));
}

describe('OIDC', () => {
  it('makes an account at the first sign-in, and finds it again after its name and address change', async () => {
    const browser = new Browser(url);
    oidc.claims = claimsOf('u1', { preferred_username: 'Zoë.Data@example.test', name: 'Data steward' });
    const page = await browser.bring(
      await browser.begin('oidc', 'sign-on', { return_to: '/settings/credentials#key' }),
    );
    expect(page).toBe(`${url}/settings/credentials#key`);
    expect((await browser.api('GET', 'user')).data).toMatchObject({
      username: 'zoe-data',
      display_name: 'Data steward',
      email_addresses: [{ address: 'u1@example.test', is_verified: true }],
      has_password: false,
      sign_on: ['oidc'],
    });
    expect(await byOidc('u1', { preferred_username: 'other', email: 'other@example.test' })).toBe('zoe-data');
    const { expiresAt } = await platform.prisma.signIn.findFirstOrThrow({ where: { user: { name: 'zoe-data' } } });
    expect(expiresAt.getTime() - Date.now()).toBeLessThanOrEqual(24 * 3_600_000);
  });

  it.each([
    ['admin', 'admin-2'],
    ['api', 'api-2'],
    ['名前', 'user-2'],
  ])('gives the newcomer %s the name %s', async (preferred_username, name) => {
    expect(await byOidc(`named-${name}`, { preferred_username })).toBe(name);
  });

  it.each(['https://elsewhere.test/', '//elsewhere.test', '/\\elsewhere.test'])(
    'does not return to %s',
    async (return_to) => {
      const browser = new Browser(url);
      oidc.claims = claimsOf('u1');
      expect(await browser.bring(await browser.begin('oidc', 'sign-on', { return_to }))).toBe(`${url}/`);
    },
  );

  it('takes an answer once, and only in the browser that asked', async () => {
    const [asker, other] = [new Browser(url), new Browser(url)];
    oidc.claims = claimsOf('u1');
    const answer = await asker.begin('oidc');
    const kept = new Map(asker.cookies);
    await other.api('POST', 'sign-on', { provider: 'oidc' });
    expect(await other.bring(answer)).toBe(`${url}/signin?redirect=%2F`);
    expect(await other.outcome()).toMatch(/did not begin in this browser/);
    await asker.bring(answer);
    expect(await asker.outcome()).toBe('zoe-data');
    const copier = new Browser(url);
    for (const [name, value] of kept) copier.cookies.set(name, value);
    await copier.bring(answer);
    expect(await copier.outcome()).toMatch(/^Signing in with Staff sign-in failed/);
    expect(await lastFailure()).toMatch(/invalid_grant/);
  });

  it('says so when the person cancels, has no address, or is suspended', async () => {
    oidc.claims = undefined;
    expect(await new Browser(url).signOn('oidc')).toMatch(/cancelled/);
    expect(await byOidc('mute', { email: undefined })).toMatch(/^No e-mail address came with mute/);
    await byOidc('leaver');
    await admin.patch('admin/users/leaver', { suspended: true });
    expect(await byOidc('leaver')).toMatch(/suspended/);
  });

  it('tells an administrator which setting is wrong', async () => {
    const { prisma, config, log } = platform;
    const check = (changes: object) => {
      const signOn = { ...config.signOn, oidc: { ...config.signOn.oidc, ...changes } } as typeof config.signOn;
      return new Providers(prisma, { ...config, signOn }, log).check('oidc');
    };
    expect(await Array.fromAsync(examine(platform))).toContainEqual({ subject: 'sign-on (saml)', problems: [] });
    expect(await admin.post('admin/sign-on/checks', { provider: 'oidc' })).toMatchObject({ works: true });
    expect(await check({ clientSecret: 'stale' })).toMatchObject({
      works: false,
      message: expect.stringMatching(/oidc\.client_secret/),
    });
    expect((await check({ issuerUrl: `${oidc.issuer}/realm` })).message).toMatch(/No OIDC provider.*oidc\.issuer_url/);
    expect((await check({ issuerUrl: oidc.issuer.replace('127.0.0.1', 'localhost') })).message).toContain(
      `calls itself ${oidc.issuer}`,
    );
    expect(await admin.refusal('POST', 'admin/sign-on/checks', { provider: 'ldap' })).toMatch(
      /^404 .*no LDAP provider/,
    );
  });
});

describe('SAML', () => {
  const analyst = { nameId: 'id-7', attributes: { mail: 'analyst@example.test', uid: 'analyst' } };

  it.each<Partial<SamlAnswer>>([{ signed: 'assertion' }, { signed: 'response' }, { encrypted: true }])(
    'signs in with %j',
    async (how) => {
      expect(await bySaml({ ...analyst, ...how })).toBe('analyst');
    },
  );

  const past = new Date(Date.now() - 600_000).toISOString();
  it.each<[Partial<SamlAnswer>, RegExp]>([
    [{ signed: 'by a stranger' }, /signature.*saml\.metadata_descriptor_file/i],
    [{ tags: { Audience: 'https://another.test' } }, /audience.*saml\.service_provider_issuer/],
    [{ tags: { Issuer: 'https://another.test' } }, /comes from https:\/\/another\.test/],
    [{ tags: { SubjectRecipient: 'https://another.test' } }, /not addressed to/],
    [{ tags: { InResponseTo: '_another' } }, /InResponseTo/],
    [{ tags: { ConditionsNotOnOrAfter: past } }, /expired.*clocks/],
    [{ tags: { NameIDFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient' } }, /no lasting NameID/],
    [{ attributes: { groups: Array(2000).fill('g') } }, /over 3000 tags/],
  ])('refuses answer %#, and keeps the reason for administrators', async (how, reason) => {
    expect(await bySaml({ ...analyst, ...how })).toBe(
      `Signing in with SAML failed. An administrator can see why at ${url}/settings/sign-on.`,
    );
    expect(await lastFailure()).toMatch(reason);
  });

  it.each<[string, (xml: string) => string]>([
    ['names someone else', (xml) => xml.replace('>id-8<', '>id-7<')],
    ['has no signature', (xml) => xml.replace(/<ds:Signature.*<\/ds:Signature>/s, '')],
    [
      'has a second, unsigned assertion',
      (xml) => xml.replace(/<saml:Assertion.*<\/saml:Assertion>/s, (one) => one.replace('id-8', 'id-7') + one),
    ],
  ])('refuses an answer that was changed so that it %s', async (_, change) => {
    const browser = new Browser(url);
    saml.answer = { nameId: 'id-8', attributes: { mail: 'eight@example.test' } };
    const answer = await browser.begin('saml');
    answer.form?.set('SAMLResponse', btoa(change(atob(answer.form.get('SAMLResponse') ?? ''))));
    await browser.bring(answer);
    expect(await browser.outcome()).toMatch(/^Signing in with SAML failed/);
  });

  it("refuses another browser's answer, even under this browser's own relay state", async () => {
    saml.answer = analyst;
    const browser = new Browser(url);
    const [stolen, own] = [await new Browser(url).begin('saml'), await browser.begin('saml')];
    stolen.form?.set('RelayState', own.form?.get('RelayState') ?? '');
    await browser.bring(stolen);
    expect(await browser.outcome()).toMatch(/^Signing in with SAML failed/);
  });

  it("does not trust an answer from the provider's own page, but asks again", async () => {
    const browser = new Browser(url);
    saml.answer = analyst;
    const next = await browser.bring(await browser.answerFrom(`${saml.url}/tile`));
    expect(await browser.outcome()).toBeUndefined();
    await browser.bring(await browser.answerFrom(next));
    expect(await browser.outcome()).toBe('analyst');
  });
});

describe('an account that has the same address', () => {
  async function signedIn(username: string): Promise<Browser> {
    const browser = new Browser(url);
    await browser.api('POST', 'session', { username, password: PASSWORD });
    return browser;
  }

  it('is linked only by its own user, who gives their password', async () => {
    await instance.user('owner');
    expect(await byOidc('owner')).toMatch(/^An account already uses owner@example.test. Sign in to it another way/);
    const browser = await signedIn('owner');
    await expect(browser.signOn('oidc', 'user/sign-on', { password: 'a guess' })).rejects.toThrow('password is wrong');
    expect(await browser.signOn('oidc', 'user/sign-on', { password: PASSWORD })).toBe('owner');
    expect(await byOidc('owner')).toBe('owner');

    await instance.user('second');
    const second = await signedIn('second');
    expect(await second.signOn('oidc', 'user/sign-on', { password: PASSWORD })).toMatch(/already signs in as owner/);

    const elsewhere = await signedIn('owner');
    expect((await browser.api('DELETE', 'user/sign-on/oidc')).status).toBe(204);
    expect([await browser.outcome(), await elsewhere.outcome()]).toEqual(['owner', undefined]);
    expect(await byOidc('owner')).toMatch(/^An account already uses/);
  });

  it('is linked by address, if that is asked for, only where that is safe', async () => {
    await Promise.all(['plain', 'guarded', 'chief', 'squatter'].map(instance.user));
    await platform.prisma.account.update({ where: { name: 'guarded' }, data: { totpSecret: 'on' } });
    await platform.prisma.account.update({ where: { name: 'squatter' }, data: { emailVerified: false } });
    await withSettings(platform.config.signOn, { linkByEmail: true }, async () => {
      const refused = /^An account already uses/;
      expect(await byOidc('plain', { email_verified: false })).toMatch(refused);
      for (const name of ['guarded', 'chief', 'squatter']) expect(await byOidc(name)).toMatch(refused);
      expect(await byOidc('root', { email: 'admin@localhost' })).toMatch(refused);
      expect(await byOidc('plain')).toBe('plain');
      expect(await byOidc('newcomer', { email: 'plain@example.test' })).toMatch(refused);
    });
  });

  it('cannot gain a password by mail, or drop its only way in', async () => {
    const browser = new Browser(url);
    await byOidc('keyless', {}, browser);
    await instance.newMail();
    await instance.anonymous.post('password-resets', { username: 'keyless' });
    expect(await instance.newMail()).toEqual([]);
    expect((await browser.api('DELETE', 'user/sign-on/oidc')).detail).toMatch(/only way to sign in/);
    await admin.delete('admin/users/keyless/sign-on/oidc');
    expect(await browser.outcome()).toBeUndefined();
  });
});

describe('who is let in', () => {
  it('follows closed sign-up, its rules, and the allowed groups', async () => {
    await withSettings(platform.config, { openSignUp: false }, async () => {
      expect(await byOidc('walk-in')).toMatch(/^Sign-up is closed to walk-in@/);
      await admin.post('admin/sign-up-rules', { pattern: 'walk-in@example.test' });
      expect(await byOidc('walk-in', { email_verified: false })).toMatch(/^Sign-up is closed/);
      expect(await byOidc('walk-in')).toBe('walk-in');
      await withSettings(platform.config.signOn, { allowedGroups: ['data staff'] }, async () => {
        expect(await byOidc('hired', { groups: ['Data Staff'] })).toBe('hired');
        expect(await byOidc('hired', { groups: ['alumni'] })).toMatch(/in no group that may use/);
        expect(await lastFailure()).toContain('The groups of hired: alumni.');
      });
    });
  });

  it('is only administrators by password, once sign-on is required', async () => {
    const local = await instance.user('local');
    const signIn = (username: string) =>
      instance.anonymous.refusal('POST', 'session', { username, password: PASSWORD });
    await withSettings(platform.config.signOn, { required: true }, async () => {
      expect(await signIn('local')).toMatch(/^401 This instance requires single sign-on/);
      await local.post('user/sign-on', { provider: 'oidc', password: PASSWORD });
      expect(await signIn('admin')).toMatch(/^200/);
      const newcomer = { username: 'late', email: 'late@example.test', password: PASSWORD };
      expect(await instance.anonymous.refusal('POST', 'users', newcomer)).toMatch(/^403 .*requires single sign-on/);
    });
  });
});

it('gives and takes seats on teams as groups change, and leaves alone those that a person gave', async () => {
  await admin.post('organizations', { name: 'lab' });
  for (const name of ['editors', 'auditors']) await admin.post('organizations/lab/teams', { name });
  const db = await admin.database('samples', undefined, { owner: 'lab', visibility: 'private' });
  await admin.put(`${db}/teams/editors`, { role: 'write' });
  const browser = new Browser(url);
  const role = async () => (await browser.api('GET', db)).data?.role;
  const signOn = (groups: string[]) => bySaml({ nameId: 'curator@example.test', attributes: { groups } }, browser);

  await signOn(['Lab Editors']);
  expect(await role()).toBeUndefined();
  expect((await admin.get('admin/sign-on')).groups_seen).toContain('lab editors');
  const rule = { group: 'Lab Editors', organization: 'lab', team: 'editors' };
  const { id } = await admin.post('admin/group-rules', rule);
  expect(await role()).toBe('write');
  expect(await admin.refusal('POST', 'admin/group-rules', { ...rule, team: 'editor' })).toMatch(
    /^404 lab has no team editor/,
  );
  await signOn(['visitors', 'alumni']);
  expect(await role()).toBeUndefined();

  await signOn(['lab editors']);
  await admin.put('organizations/lab/teams/auditors/members/curator');
  await admin.delete(`admin/group-rules/${id}`);
  expect(await role()).toBe('read');
  expect(await admin.get('organizations/lab/teams')).toMatchObject([{ members: ['curator'] }, { members: [] }]);
});
