import { lacks } from '@rowhouse/test-support';
import { LDAP_ROOT, startSlapd } from '@rowhouse/test-support/slapd';
import { Attribute, Change, Client } from 'ldapts';
import { afterAll, describe, expect, it } from 'vitest';
import type { LdapConfig } from '../../../libs/platform/src/config/sign-on-config.ts';
import { Ldap } from '../../../libs/platform/src/sign-on/ldap.ts';
import { Browser } from './browser.ts';
import { PASSWORD, startInstance } from './instance.ts';

const [PEOPLE, GROUPS] = ['ou=people,dc=example,dc=test', 'ou=groups,dc=example,dc=test'];
const unit = (dn: string) => `dn: ${dn}\nobjectClass: organizationalUnit\n`;
const person = (uid: string, mail = `${uid}@example.test`) =>
  `dn: uid=${uid},${PEOPLE}\nobjectClass: inetOrgPerson\ncn: The ${uid}\nsn: ${uid}\nmail: ${mail}\nuserPassword: ${uid} in ldap\n`;
const ENTRIES = [
  unit(PEOPLE),
  unit(GROUPS),
  ...['clerk', 'mover', 'local', 'guessed'].map((uid) => person(uid)),
  person('admin', 'namesake@example.test'),
  ...['twin1', 'twin2'].map((uid) => person(uid, 'twins@example.test')),
  `dn: cn=shell,${GROUPS}\nobjectClass: posixGroup\ngidNumber: 7\nmemberUid: clerk\n`,
];

describe.skipIf(lacks('slapd'))('LDAP', async () => {
  if (lacks('slapd')) return;
  const slapd = await startSlapd(ENTRIES.join('\n'));
  const directory = new Client({ url: slapd.url });
  await directory.bind(LDAP_ROOT.dn, LDAP_ROOT.password);
  await directory.add(`cn=Données\\, Europe,${GROUPS}`, { objectClass: 'groupOfNames', member: `uid=clerk,${PEOPLE}` });
  afterAll(() => directory.unbind().finally(slapd.stop));
  const instance = await startInstance({
    ROWHOUSE_LDAP_URL: slapd.url,
    ROWHOUSE_LDAP_START_TLS: 'true',
    ROWHOUSE_LDAP_CA: slapd.certificate,
    ROWHOUSE_LDAP_BIND_DN: LDAP_ROOT.dn,
    ROWHOUSE_LDAP_BIND_PASSWORD: LDAP_ROOT.password,
    ROWHOUSE_LDAP_USER_BASE: PEOPLE,
    ROWHOUSE_SIGN_IN_ATTEMPTS: '4',
  });
  const { admin, url } = instance;
  const ldapWith = (changes: Partial<LdapConfig>) =>
    new Ldap({ ...(instance.platform.config.signOn.ldap as LdapConfig), ...changes });
  async function signIn(username: string, password: string, browser = new Browser(url)): Promise<string> {
    const { data, status, detail } = await browser.api('POST', 'session', { username, password });
    return data?.username ?? `${status} ${detail}`;
  }

  it('signs in by name or address, in a browser or as dolt does, and seats the groups', async () => {
    await admin.post('organizations', { name: 'office' });
    await admin.post('organizations/office/teams', { name: 'europe' });
    await admin.post('admin/group-rules', { group: 'Données, Europe', organization: 'office', team: 'europe' });
    expect(await signIn('clerk@example.test', 'clerk in ldap')).toBe('clerk');
    const script = instance.client({ authorization: `Basic ${btoa('clerk:clerk in ldap')}` });
    expect(await script.get('user')).toMatchObject({
      display_name: 'The clerk',
      has_password: false,
      sign_on: ['ldap'],
    });
    expect(await script.get('organizations/office/teams')).toMatchObject([{ members: ['clerk'] }]);
    const change = { current_password: 'clerk in ldap', new_password: 'kept here instead' };
    expect(await script.refusal('PUT', 'user/password', change)).toMatch(/^422 Your identity provider keeps/);
  });

  it('finds groups by search too, and connects by ldaps', async () => {
    const ldap = ldapWith({ url: slapd.secureUrl, startTls: false, groupBase: GROUPS });
    expect((await ldap.personWith('clerk', 'clerk in ldap'))?.groups.toSorted()).toEqual(['Données, Europe', 'shell']);
  });

  it.each([
    ['clerk', 'wrong'],
    ['clerk', ''],
    ['cle*', 'clerk in ldap'],
    ['x)(uid=clerk', 'clerk in ldap'],
    ["$'", 'clerk in ldap'],
  ])('refuses %j with %j', async (login, password) => {
    expect(await signIn(login, password)).toBe('401 Wrong user name or password.');
  });

  it('limits guesses', async () => {
    for (let guess = 0; guess < 4; guess++) await signIn('guessed', `guess ${guess}`);
    expect(await signIn('GUESSED', 'guessed in ldap')).toMatch(/^429 /);
  });

  it('keeps a namesake out of the account here', async () => {
    expect(await signIn('admin', 'admin in ldap')).toBe('admin-2');
    expect(await signIn('admin-2', 'admin in ldap')).toBe('admin-2');
    expect(await signIn('admin', PASSWORD)).toBe('admin');
    const change = { address: 'taken@example.test', password: 'admin in ldap' };
    expect(await admin.refusal('PUT', 'user/email', change)).toBe('403 The current password is wrong.');
  });

  it('follows a person who is renamed, and not a newcomer who takes their old name', async () => {
    expect(await signIn('mover', 'mover in ldap')).toBe('mover');
    await directory.modifyDN(`uid=mover,${PEOPLE}`, `uid=moved,${PEOPLE}`);
    const newPassword = new Attribute({ type: 'userPassword', values: ['changed'] });
    await directory.modify(`uid=moved,${PEOPLE}`, new Change({ operation: 'replace', modification: newPassword }));
    expect(await signIn('moved', 'changed')).toBe('mover');
    await directory.add(`uid=mover,${PEOPLE}`, {
      objectClass: 'inetOrgPerson',
      cn: 'x',
      sn: 'x',
      mail: 'new@example.test',
      userPassword: 'new',
    });
    expect(await signIn('mover', 'new')).toBe('mover-2');
  });

  it('is connected to an existing account by both passwords', async () => {
    const local = await instance.user('local');
    expect(await signIn('local', 'local in ldap')).toMatch(/^409 An account already uses/);
    const link = { login: 'local', directory_password: 'local in ldap', password: PASSWORD };
    expect(await local.refusal('POST', 'user/directory-link', { ...link, password: 'guess' })).toMatch(
      /^403 The current/,
    );
    expect(await local.refusal('POST', 'user/directory-link', { ...link, directory_password: 'guess' })).toMatch(
      /^403 Wrong/,
    );
    await local.post('user/directory-link', link);
    expect(await signIn('local', 'local in ldap')).toBe('local');
  });

  it.each<[Partial<LdapConfig>, RegExp]>([
    [{ bindPassword: 'stale' }, /does not accept cn=root.*ldap\.bind_password/],
    [{ caFile: undefined }, /StartTLS.*self.signed.*ldap\.ca_file/],
    [{ url: slapd.secureUrl, startTls: false, caFile: undefined }, /self.signed.*ldap\.ca_file/],
    [{ userBase: 'ou=staff,dc=example,dc=test' }, /no such entry.*ldap\.user_base/],
    [{ groupBase: 'ou=teams,dc=example,dc=test' }, /no such entry.*ldap\.group_base/],
    [{ userFilter: '(uid{login})' }, /ldap\.user_filter/],
  ])('names the setting that is wrong: %#', async (changes, message) => {
    await expect(ldapWith(changes).check()).rejects.toThrow(message);
  });

  it('refuses a name that two entries share, and still admits the administrator once the directory is down', async () => {
    expect(await admin.post('admin/sign-on/checks', { provider: 'ldap' })).toMatchObject({ works: true });
    expect(await signIn('twins@example.test', 'twin1 in ldap')).toMatch(/^503 Signing in with LDAP failed/);
    await directory.unbind();
    await slapd.stop();
    expect(await signIn('twin1', 'twin1 in ldap')).toMatch(/^503 Signing in with LDAP failed/);
    expect(await signIn('admin@localhost', PASSWORD)).toBe('admin');
    const reasons = (await admin.get('admin/sign-on')).failures.map(({ reason }) => reason);
    expect(reasons.slice(0, 2)).toEqual([
      expect.stringMatching(/ECONNREFUSED.*ldap\.url/),
      expect.stringMatching(/^Both uid=twin1/),
    ]);
  });
});
