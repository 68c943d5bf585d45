import { expect } from '@playwright/test';
import { alert, button, fill, gridRow, link, runSql, test } from './support/fixtures.ts';

const DEMO = '/repositories/admin/us-airports';

test('a visitor finds the demo, reads its pull request and queries it', async ({ page }) => {
  await page.goto('/');
  await page.getByLabel('Find a database').fill('airports');
  await expect(page).toHaveURL(/q=airports/);
  await link(page, 'admin/us-airports').click();
  await expect(page.getByRole('region', { name: 'README.md' })).toContainText(/airports/i);

  await link(page, /^Pull requests/).click();
  await link(page, 'Bring names and closures up to date').click();
  await expect(page.getByText('Only people with write access can merge.')).toBeVisible();
  await link(page, /^Changes/).click();
  await expect(gridRow(page, 'BTV').locator('ins mark')).toHaveText('Patrick Leahy ');

  await link(page, 'SQL').first().click();
  await runSql(page, "SELECT name FROM airports WHERE code = 'LAS'");
  await expect(page.getByRole('grid')).toContainText('McCarran International');
  await page.reload();
  await expect(page.getByRole('grid')).toContainText('McCarran International');
  await runSql(page, 'SELECT nothing FROM airports');
  await expect(alert(page)).toContainText('nothing');
});

test('a newcomer forks the demo, and merges its branch there', async ({ page, author }) => {
  await page.goto(DEMO);
  await button(page, 'Fork').click();
  await button(page, 'Create fork').click();
  await expect(page).toHaveURL(`/repositories/${author.name}/us-airports`);

  await link(page, 'Branches').click();
  await link(page, 'Compare').click();
  await button(page, 'Create pull request').click();
  await fill(page, { 'Add a comment': 'Checked against the **FAA** list.' });
  await button(page, 'Comment').click();
  await expect(page.getByRole('article').last().locator('.markdown strong')).toHaveText('FAA');
  await button(page, 'Merge pull request').click();
  await expect(page.getByRole('heading', { name: 'This pull request was merged' })).toBeVisible();

  await link(page, 'SQL').click();
  await runSql(page, "SELECT name FROM airports WHERE code = 'LAS'");
  await expect(page.getByRole('grid')).toContainText('Harry Reid International');
});
