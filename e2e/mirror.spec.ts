import { expect } from '@playwright/test';
import { alert, button, fill, link, test } from './support/fixtures.ts';
import { baseUrl } from './support/instance.ts';
import { inspect } from './support/looks.ts';

test('a user moves a database in from a remote, after mending its URL', async ({ page, author }) => {
  const remote = baseUrl().replace('localhost', '127.0.0.1');
  await page.goto('/profile/new-repository');
  await page.getByLabel('Mirror a Dolt remote').check();
  await page.getByLabel('Sign in with').selectOption('password');
  await page.getByLabel('Update', { exact: true }).selectOption('Every hour');
  const credentials = { User: author.name, 'Password or token': author.password };
  await fill(page, { Name: 'airports', 'Remote URL': 'admin/us-airports', ...credentials });
  await button(page, 'Create database').click();
  await expect(alert(page)).toContainText('not the URL of a Dolt remote');
  await inspect(page, 'new-mirror');

  await fill(page, { 'Remote URL': `${remote}/admin/airport` });
  await button(page, 'Create database').click();
  const lastUpdate = page.getByRole('list', { name: 'Last update' });
  await expect(lastUpdate).toContainText("Check the mirror's URL");
  await fill(page, { 'Remote URL': `${remote}/admin/us-airports` });
  await button(page, 'Save and update').click();
  await expect(lastUpdate).toContainText(/Updated \d branch/);
  await inspect(page, 'mirror');
  await button(page, 'Update now').click();
  await expect(lastUpdate).toContainText('Already up to date');

  await button(page, 'Stop mirroring').click();
  await expect(button(page, 'Start mirroring')).toBeVisible();
  await page.goto(`/repositories/${author.name}/airports`);
  await expect(link(page, /^routes/).first()).toBeVisible();
});
