import { execFile } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, type Page } from '@playwright/test';
import { InstalledInstance } from '@rowhouse/test-support';
import { type MailServer, type Receiver, startMailServer, startReceiver } from '@rowhouse/test-support/receivers';
import { TOTP } from 'otpauth';
import { Account } from './support/accounts.ts';
import { SHOP, TestDatabase } from './support/databases.ts';
import { alert, button, fill, link, signIn, submitDialog, test } from './support/fixtures.ts';
import { inspect } from './support/looks.ts';

const shared = process.env.ROWHOUSE_E2E_DIR;
let smtp: MailServer;
let receiver: Receiver;
let instance: InstalledInstance;
let admin: Account;

// The shared instance sends no mail, so these tests have their own.
test.beforeAll(async () => {
  [smtp, receiver, instance] = await Promise.all([startMailServer(), startReceiver(), InstalledInstance.install()]);
  const env = { ...process.env, ...smtp.env, ROWHOUSE_OUTBOUND_ALLOW: '127.0.0.1' };
  await promisify(execFile)(join(instance.dir, 'start.sh'), { env });
  process.env.ROWHOUSE_E2E_DIR = instance.dir;
  admin = await Account.admin();
});

test.afterAll(async () => {
  process.env.ROWHOUSE_E2E_DIR = shared;
  await instance.stop();
  await smtp.stop();
  receiver.stop();
});

/** Waits for a mail, takes it from the mailbox, and gives the links in it. */
async function linksMailedTo(name: string, words: string): Promise<string[]> {
  const place = (): number =>
    smtp.letters.findIndex(({ recipients, text }) => recipients[0] === `${name}@example.test` && text?.includes(words));
  await expect.poll(place).not.toBe(-1);
  return smtp.letters.splice(place(), 1)[0].text?.match(/http:\S+/g) ?? [];
}

const shownOnce = async (page: Page): Promise<string> => (await page.locator('.snippet pre').textContent()) ?? '';

async function comment(page: Page, text: string): Promise<void> {
  await fill(page, { 'Add a comment': text });
  await button(page, 'Comment').click();
  await expect(page.getByLabel('Add a comment', { exact: true })).toBeEmpty();
}

test('a newcomer is invited, called into a review, and unsubscribes', async ({ page, pageOf }) => {
  test.slow();
  const owner = await admin.createUser('owner');
  const shop = await TestDatabase.create(owner, SHOP);
  const ownerPage = await pageOf(owner);
  await ownerPage.goto(shop.page('/settings/collaborators'));
  await submitDialog(ownerPage, 'Invite someone', 'Invite', { 'Username or email': 'newcomer@example.test' });
  await inspect(ownerPage, 'invitations-sent');

  await page.goto((await linksMailedTo('newcomer', 'invited you'))[0]);
  await link(page, 'Create an account').click();
  await fill(page, { Email: 'newcomer@example.test', Username: 'newcomer', Password: 'a long password' });
  await button(page, 'Create account').click();
  await expect(button(page, 'Accept')).toBeVisible();
  await inspect(page, 'invitation');
  await button(page, 'Accept').click();
  await expect(button(page, 'Watch')).toBeVisible();
  await button(page, 'Watch').click();
  await inspect(page, 'watch-menu');
  await button(page, /^All activity/).click();
  await expect(button(page, 'Watching')).toBeVisible();

  await page.goto('/settings/email');
  await expect(page.getByText('Not verified')).toBeVisible();
  await inspect(page, 'email-settings');
  await page.goto((await linksMailedTo('newcomer', 'Verify'))[0]);
  await inspect(page, 'verify');
  await button(page, 'Verify address').click();
  await expect(page.getByText('Your address is verified.')).toBeVisible();

  await shop.api('POST', '/issues', { title: 'Stools have no note' });
  await ownerPage.goto(
    await shop.propose('prices', 'Raise the <b>prices</b>', 'UPDATE products SET price = price + 1'),
  );
  await comment(ownerPage, 'Could you check these, @newcomer?');
  const [pull, unsubscribe] = await linksMailedTo('newcomer', 'you were mentioned');
  await page.goto('/notifications');
  await expect(link(page, 'Notifications, 2 new')).toBeVisible();
  await expect(page.getByText('Mentioned', { exact: true })).toBeVisible();
  await inspect(page, 'inbox');
  await link(page, 'Raise the <b>prices</b>').click();
  await expect(page).toHaveURL(pull);
  await expect(link(page, '@newcomer')).toHaveAttribute('href', '/users/newcomer');
  await expect(link(page, 'Notifications, 1 new')).toBeVisible();
  await comment(page, 'They look right.');
  await inspect(page, 'subscription');
  await linksMailedTo(owner.name, 'They look right.');

  await page.goto(unsubscribe);
  await inspect(page, 'unsubscribe');
  await button(page, 'Unsubscribe').click();
  await expect(page.getByText('You no longer follow')).toBeVisible();
  await page.goto(pull);
  await expect(button(page, 'Subscribe')).toBeVisible();
  await page.goto('/notifications');
  await button(page, 'Mark all as read').click();
  await expect(page.getByText('Nothing unread')).toBeVisible();
});

test('a webhook fails, is retried from its log, and is signed with the secret shown', async ({ page }) => {
  const owner = await admin.createUser('owner');
  const shop = await TestDatabase.create(owner, SHOP);
  await signIn(page, owner);
  await page.goto(shop.page('/settings'));
  await link(page, 'Webhooks').click();
  const url = `http://127.0.0.1:${receiver.port}/hooks/shop`;
  await submitDialog(page, 'Add a webhook', 'Add webhook', { 'Payload URL': url });
  const secret = await shownOnce(page);
  await inspect(page, 'webhooks');

  receiver.respond = (_, response) => response.writeHead(503).end('<h1>Back soon</h1>');
  await shop.commit('main', 'Drop a note', 'UPDATE products SET note = NULL');
  await expect.poll(() => receiver.requests.length).toBeGreaterThan(0);
  const [{ body, headers }] = receiver.requests;
  expect(JSON.parse(body)).toMatchObject({ event_name: 'push', ref: 'refs/heads/main' });
  expect(headers['x-rowhouse-signature-256']).toBe(`sha256=${createHmac('sha256', secret).update(body).digest('hex')}`);

  await link(page, url).click();
  await expect(page.getByText('The receiver answered 503.')).toBeVisible();
  await inspect(page, 'webhook');
  await button(page, 'Details').click();
  await expect(page.getByText('<h1>Back soon</h1>').first()).toBeVisible();
  await inspect(page, 'webhook-delivery');
  receiver.respond = (_, response) => response.end();
  await button(page, /Retry now|Send again/).click();
  await expect(page.getByRole('img', { name: 'Sent' }).first()).toBeVisible();
});

test('a user turns two-factor on, forgets their password, and gets back in', async ({ page, context }) => {
  const user = await admin.createUser('user');
  await signIn(page, user);
  await page.goto('/settings/security');
  await button(page, 'Set up two-factor').click();
  const secret = await shownOnce(page);
  await inspect(page, 'two-factor-setup');
  await fill(page, { 'Your password': user.password, 'Two-factor code': new TOTP({ secret }).generate() });
  await button(page, 'Turn on').click();
  await expect(button(page, 'I have saved them')).toBeVisible();
  const [recoveryCode] = (await shownOnce(page)).split('\n');
  await inspect(page, 'recovery-codes');
  await button(page, 'I have saved them').click();

  await context.clearCookies();
  await page.goto('/signin');
  await link(page, 'Forgot your password?').click();
  await expect(button(page, 'Send a link')).toBeVisible();
  await fill(page, { 'Username or email': user.name });
  await button(page, 'Send a link').click();
  await page.goto((await linksMailedTo(user.name, 'Choose a new password'))[0]);
  await fill(page, { 'New password': 'another password', 'New password again': 'another password' });
  await inspect(page, 'recover-password');
  await button(page, 'Set password').click();
  await link(page, 'Go on to sign in').click();
  await fill(page, { 'Username or email': user.name, Password: 'another password' });
  await button(page, 'Sign in').click();
  await fill(page, { 'Two-factor code': 'not-a-code' });
  await button(page, 'Sign in').click();
  await expect(alert(page)).toContainText('That code is wrong');
  await inspect(page, 'sign-in-code');
  await fill(page, { 'Two-factor code': recoveryCode });
  await button(page, 'Sign in').click();
  await expect(button(page, 'Account menu')).toBeVisible();
  await page.goto('/settings/security');
  await expect(page.getByText('9 recovery codes left')).toBeVisible();
  await inspect(page, 'two-factor-on');
});

test('the administrator sees why mail is stuck, and sends it on', async ({ page }) => {
  await signIn(page, admin);
  smtp.refusal = 451;
  await admin.api('POST', '/password-resets', { username: (await admin.createUser('user')).name });
  await page.goto('/settings/mail');
  await expect(alert(page)).toContainText('refused the recipient (451');
  await inspect(page, 'outgoing-mail');
  smtp.refusal = undefined;
  await button(page, /^Retry/).click();
  await expect(alert(page)).toHaveCount(0);
  await button(page, 'Send a test message').click();
  await expect(page.getByText('The server accepted it')).toBeVisible();

  await link(page, 'Sign-up rules').click();
  await submitDialog(page, 'Add a rule', 'Allow', { 'Address or domain': 'example.test' });
  await expect(button(page, 'Remove *@example.test')).toBeVisible();
  await inspect(page, 'sign-up-rules');
});
