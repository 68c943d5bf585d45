import { expect } from '@playwright/test';
import { unique } from './support/accounts.ts';
import { SHOP, TestDatabase } from './support/databases.ts';
import { alert, button, fill, link, signIn, submitDialog, test } from './support/fixtures.ts';

test('someone signs up, changes their password, and is told when it is wrong', async ({ page }) => {
  const name = unique('newcomer');
  await page.goto('/settings/profile');
  await link(page, 'Create an account').click();
  await fill(page, { Username: name, Email: `${name}@example.test`, Password: 'the first password' });
  await button(page, 'Create account').click();
  await fill(page, { Name: 'Data steward' });
  await button(page, 'Save profile').click();
  await expect(page.getByText('Saved')).toBeVisible();

  await link(page, 'Security').click();
  await fill(page, {
    'Current password': 'the first password',
    'New password': 'the second password',
    'New password again': 'the second password',
  });
  await button(page, 'Change password').click();
  await expect(page.getByText('Password changed')).toBeVisible();
  await button(page, 'Account menu').click();
  await button(page, 'Sign out').click();

  await link(page, 'Sign in').click();
  await fill(page, { 'Username or email': name, Password: 'the first password' });
  await button(page, 'Sign in').click();
  await expect(alert(page)).toContainText(/password/i);
  await fill(page, { Password: 'the second password' });
  await button(page, 'Sign in').click();
  await button(page, 'Account menu').click();
  await link(page, name).click();
  await expect(page.getByRole('heading', { level: 1 })).toContainText('Data steward');
});

test('a token works from the moment it is shown until it is revoked', async ({ page, author, request }) => {
  await page.goto('/settings/tokens');
  await submitDialog(page, 'New token', 'Create token', { Name: 'Nightly load' });
  const headers = { authorization: `Bearer ${await page.locator('pre').textContent()}` };
  expect(await (await request.get('/api/v2/user', { headers })).json()).toMatchObject({
    data: { username: author.name },
  });
  await submitDialog(page, 'Revoke token Nightly load', 'Revoke');
  expect((await request.get('/api/v2/user', { headers })).status()).toBe(401);
});

test('a private database is not found until it is made public, nor after it is deleted', async ({
  page,
  author,
  request,
}) => {
  const database = await TestDatabase.create(author, SHOP);
  const statusForVisitors = async () => (await request.get(database.page())).status();
  expect(await statusForVisitors()).toBe(404);

  await page.goto(`/${author.name}/${database.name}`);
  await link(page, 'Settings').click();
  await page.getByRole('radio', { name: /^Public/ }).check();
  await button(page, 'Change visibility').click();
  await expect.poll(statusForVisitors).toBe(200);

  await button(page, 'Delete database').click();
  const confirmation = page.getByLabel(/to confirm$/);
  await confirmation.fill('something else');
  await button(page, 'Delete for good').click();
  await expect(alert(page)).toContainText(database.name);
  await confirmation.fill(`${author.name}/${database.name}`);
  await button(page, 'Delete for good').click();
  await expect(page).toHaveURL('/profile');
  await page.goto(database.page());
  await expect(page.getByRole('heading', { name: 'Not found', exact: true })).toBeVisible();
});

test('a team of an organization is given a role on its database', async ({ page, author, admin }) => {
  const [member, organization] = [await admin.createUser('member'), unique('registry')];
  await page.goto('/settings/organizations');
  await submitDialog(page, 'New organization', 'Create organization', { Name: organization });
  await link(page, organization).click();
  await link(page, 'People').click();
  await submitDialog(page, 'Add a member', 'Add', { Username: member.name });
  await expect(page.getByLabel(`Role of ${author.name}`)).toHaveValue('owner');
  await link(page, 'Teams').click();
  await submitDialog(page, 'New team', 'Create team', { Name: 'editors' });
  await submitDialog(page, 'Add to editors', 'Add', { Username: member.name });

  await link(page, 'Create a database').click();
  await page.getByLabel('Owner').selectOption(organization);
  await fill(page, { Name: 'records' });
  await button(page, 'Create database').click();
  await link(page, 'Settings').click();
  await link(page, 'Collaborators').click();
  const access = () => member.api('GET', `/databases/${organization}/records`);
  expect(await access()).toMatchObject({ role: 'read' });
  await submitDialog(page, 'Add a team', 'Add');
  expect(await access()).toMatchObject({ role: 'write' });
});

test('an outsider stars a database, opens an issue, and proposes a fix from a fork', async ({
  page,
  author,
  admin,
  pageOf,
}) => {
  const database = await TestDatabase.create(author, SHOP, 'public');
  const outsider = await admin.createUser('outsider');
  const other = await pageOf(outsider);
  await other.goto(database.page());
  await button(other, 'Star').click();
  await expect(other.getByText('1 star')).toBeVisible();
  await link(other, 'Issues').click();
  await link(other, 'New issue').click();
  await fill(other, { Title: 'The hook is too cheap' });
  await button(other, 'Create issue').click();
  await expect(other).toHaveURL(/issues\/1$/);

  await other.goto(database.page());
  await submitDialog(other, 'Fork', 'Create fork');
  await outsider.api('POST', `/databases/${outsider.name}/${database.name}/sql-writes`, {
    from_branch: 'main',
    to_branch: 'hook',
    q: 'UPDATE products SET price = 4 WHERE id = 3',
  });
  await link(other, 'Branches').click();
  await link(other, 'Compare').click();
  await link(other, /^Propose to/).click();
  await expect(other).toHaveURL(new RegExp(`${database.page()}/pulls/new`));
  await fill(other, { Title: 'Price the hook' });
  await button(other, 'Create pull request').click();
  await expect(other.getByText(`${outsider.name}:hook`)).toBeVisible();

  await page.goto(`${other.url()}/compare`);
  await expect(page.locator('del, ins')).toHaveText(['was 3.50', 'now 4.00']);
  await page.goto(database.page('/issues/labels'));
  await submitDialog(page, 'New label', 'Create label', { Name: 'prices' });
  await page.goto(database.page('/issues/1'));
  await submitDialog(page, 'Assign someone', 'Assign', { Username: author.name });
  await button(page, 'Choose labels').click();
  await page.getByRole('checkbox', { name: 'prices' }).check();
  await button(page, 'Save').click();
  await fill(page, { 'Add a comment': 'Fixed.' });
  await button(page, 'Comment').click();
  await button(page, 'Close issue').click();
  await expect(button(page, 'Reopen issue')).toBeVisible();
  await page.goto(database.page('/issues?state=closed&label=prices'));
  await expect(page.getByRole('listitem')).toContainText(`assigned to ${author.name}`);
});

test('an administrator suspends a user, and finds it in the audit log', async ({ page, admin }) => {
  const user = await admin.createUser('leaver');
  await signIn(page, admin);
  await page.goto(`/settings/users?q=${user.name}`);
  await button(page, `Edit ${user.name}`).click();
  await page.getByRole('checkbox', { name: /^Suspended/ }).check();
  await button(page, 'Save').click();
  await expect(page.getByRole('dialog')).toBeHidden();
  await expect(user.api('GET', '/user')).rejects.toThrow(/40[13]/);
  await link(page, 'Audit log').click();
  await expect(page.getByRole('listitem').first()).toContainText(user.name);
});
