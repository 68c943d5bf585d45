import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { InstalledInstance, scratchFolder } from '@rowhouse/test-support';
import { OIDC_CLIENT, type OidcServer, startOidc } from '@rowhouse/test-support/oidc';
import { type Receiver, startReceiver } from '@rowhouse/test-support/receivers';
import { type SamlServer, startSaml } from '@rowhouse/test-support/saml';
import { Account } from './support/accounts.ts';
import { SHOP, TestDatabase } from './support/databases.ts';
import { alert, button, link, signIn, submitDialog, test } from './support/fixtures.ts';
import { inspect } from './support/looks.ts';

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" width="150" height="32"><circle cx="16" cy="16" r="12" fill="#5eead4"/>
  <text x="36" y="22" fill="#fff" font-family="sans-serif" font-size="17" font-weight="bold">Survey data</text></svg>`;

const shared = process.env.ROWHOUSE_E2E_DIR;
let oidc: OidcServer;
let saml: SamlServer;
let app: Receiver;
let appUrl: string;
let instance: InstalledInstance;
let admin: Account;

// An instance of their own, set up with DoltLab's flags. It is at localhost and its providers at 127.0.0.1, which is another site.
test.beforeAll(async () => {
  [oidc, saml, app] = await Promise.all([startOidc(), startSaml(), startReceiver()]);
  appUrl = `http://127.0.0.1:${app.port}`;
  const logo = join(scratchFolder(), 'logo.svg');
  writeFileSync(logo, LOGO);
  const flags = {
    'sso-oidc-issuer-url': oidc.issuer,
    'sso-oidc-client-id': OIDC_CLIENT.id,
    'sso-oidc-client-secret': OIDC_CLIENT.secret,
    'sso-oidc-label': 'Staff sign-in',
    'sso-saml-metadata-descriptor': saml.metadataFile,
    'sso-saml-cert-common-name': 'rowhouse',
    'custom-logo': logo,
    'custom-color-rgb-background-accent-1': '24, 33, 52',
    'custom-color-rgb-background-gradient-start': '17, 94, 89',
    'custom-color-rgb-accent-1': '20, 184, 166',
    'custom-color-rgb-button-1': '94, 234, 212',
    'custom-color-rgb-link-1': '20, 184, 166',
    'custom-color-rgb-code-background': '24, 33, 52',
  };
  instance = await InstalledInstance.install(...Object.entries(flags).map(([name, value]) => `--${name}=${value}`));
  await instance.start();
  oidc.admit(instance.url);
  await saml.admit(instance.url);
  process.env.ROWHOUSE_E2E_DIR = instance.dir;
  admin = await Account.admin();
});

test.afterEach(({ faults }) => {
  const isExpected = (fault: string): boolean =>
    [oidc.issuer, saml.url, appUrl].some((url) => fault.startsWith(`Asked for ${url}`));
  faults.splice(0, faults.length, ...faults.filter((fault) => !isExpected(fault)));
});

test.afterAll(async () => {
  process.env.ROWHOUSE_E2E_DIR = shared;
  await instance.stop();
  for (const peer of [oidc, saml, app]) peer.stop();
});

test('a newcomer signs on, authorizes dh, connects a second provider, and is granted write access', async ({
  page,
  pageOf,
}) => {
  const verifier = 'v'.repeat(43);
  const request = {
    response_type: 'code',
    client_id: 'dh',
    redirect_uri: `${appUrl}/callback`,
    code_challenge_method: 'S256',
  };
  const code_challenge = createHash('sha256').update(verifier).digest('base64url');
  await page.goto(`/oauth/authorize?${new URLSearchParams({ ...request, code_challenge })}`);
  await button(page, 'Continue with Staff sign-in').click();
  await expect(alert(page)).toContainText('cancelled');
  await expect(button(page, 'Sign in')).toHaveCSS('background-color', 'rgb(94, 234, 212)');
  expect((await page.getByRole('banner').locator('.custom-logo').boundingBox())?.width).toBe(150);
  await inspect(page, 'sign-in-providers');

  oidc.claims = { sub: '1', preferred_username: 'surveyor', email: 'surveyor@example.test', groups: ['field staff'] };
  await button(page, 'Continue with Staff sign-in').click();
  await expect(page.getByText('It will act as surveyor')).toBeVisible();
  await inspect(page, 'authorize');
  await button(page, 'Authorize').click();
  await page.waitForURL(/\/callback\?code=/);
  const code = new URL(page.url()).searchParams.get('code') ?? '';
  const form = { ...request, grant_type: 'authorization_code', code, code_verifier: verifier };
  await expect(await page.request.post('/oauth/token', { form })).toBeOK();
  await page.goto('/settings/apps');
  await submitDialog(page, 'New app', 'Register', {
    Name: 'Field map',
    'Redirect URIs': 'https://map.example.test/back',
  });
  await expect(page.getByRole('listitem')).toContainText(['dh command line', 'Field map']);
  await inspect(page, 'apps');

  saml.answer = { nameId: 'surveyor@example.test', attributes: { groups: 'field staff' } };
  await link(page, 'Security').click();
  await submitDialog(page, 'Connect', 'Continue');
  await page.waitForURL(`${saml.url}/**`);
  await button(page, 'Continue').click();
  await expect(page.getByText('Connected as surveyor@example.test')).toBeVisible();
  await inspect(page, 'security-sign-on');

  const database = await TestDatabase.create(admin, SHOP, 'public');
  await page.goto(database.page());
  await submitDialog(page, 'Request write access', 'Send request', { Message: 'I keep the prices up to date.' });
  await expect(page.getByText('You asked for write access')).toBeVisible();
  const owner = await pageOf(admin);
  await owner.goto('/notifications');
  await inspect(owner, 'access-request');
  await button(owner, 'Grant').click();
  await expect(button(owner, 'Grant')).toBeHidden();
  expect(await database.api('GET', '/collaborators')).toMatchObject([{ username: 'surveyor', role: 'write' }]);
});

test('the administrator checks a provider, maps a group, and sees the status', async ({ page }) => {
  await admin.api('POST', '/organizations', { name: 'survey' });
  await admin.api('POST', '/organizations/survey/teams', { name: 'field' });
  await signIn(page, admin);
  await page.goto('/settings/sign-on');
  await button(page, 'Check Staff sign-in').click();
  await expect(page.getByText('has no objection to this client')).toBeVisible();
  await submitDialog(page, 'Add a rule', 'Add', { Group: 'Field staff', Organization: 'survey', Team: 'field' });
  await expect(page.getByText('survey/field')).toBeVisible();
  await inspect(page, 'sign-on-settings');
  await link(page, 'Status').click();
  await expect(page.getByRole('img', { name: /^API requests: \d+ in all/ })).toBeVisible();
  await inspect(page, 'status');
  for (const [label, name] of Object.entries({
    'All users': 'users',
    'Audit log': 'audit-log',
    Organizations: 'organizations',
  })) {
    await link(page, label).click();
    await expect(page.getByRole('heading', { name: label, exact: true })).toBeVisible();
    await inspect(page, name);
  }
});
