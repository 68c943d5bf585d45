import { expect } from '@playwright/test';
import { SHOP, TestDatabase } from './support/databases.ts';
import { button, gridRow, link, submitDialog, test } from './support/fixtures.ts';
import { inspect } from './support/looks.ts';

const TESTS = `INSERT INTO dolt_tests VALUES
  ('nothing is free', 'prices', 'SELECT id, name, price FROM products WHERE price <= 0', 'expected_rows', '==', '0'),
  ('the catalogue is not empty', NULL, 'SELECT COUNT(*) FROM products', 'expected_single_value', '>', '0');`;

test('a required check shows the failing rows, and holds a pull request that deletes it until someone accepts that', async ({
  page,
  author,
  admin,
  pageOf,
}) => {
  const database = await TestDatabase.create(author, SHOP + TESTS);
  const writer = await admin.createUser('writer');
  await database.api('PUT', `/collaborators/${writer.name}`, { role: 'write' });
  await page.goto(database.page('/settings/branch-protections'));
  await button(page, 'Protect a branch').click();
  await page.getByLabel('Require checks to pass').check();
  await button(page, 'Protect').click();
  await expect(page.getByText('Checks must pass')).toBeVisible();

  await database.commit('gifts', 'Give hooks away', 'UPDATE products SET price = 0 WHERE id = 3');
  const branches = { from_branch: { branch_name: 'gifts' }, to_branch: { branch_name: 'main' } };
  await writer.api('POST', `/databases/${author.name}/${database.name}/pulls`, {
    title: 'Give hooks away',
    ...branches,
  });
  const other = await pageOf(writer);
  await other.goto(database.page('/pulls/1'));
  await expect(other.getByRole('heading', { name: 'Required checks did not pass' })).toBeVisible();
  await expect(button(other, 'Merge pull request')).toBeDisabled();
  await inspect(other, 'pull-held-by-checks');
  await link(other, 'View checks').click();
  await expect(gridRow(other, 'Brass hook')).toContainText('0.00');
  await inspect(other, 'pull-checks-failed');
  await button(other, 'Run again').click();
  await expect(gridRow(other, 'Brass hook')).toBeVisible();

  await database.commit('gifts', 'Drop the rule', "DELETE FROM dolt_tests WHERE test_group = 'prices'");
  await other.reload();
  await expect(other.getByRole('region', { name: 'Changed by this pull request' })).toContainText(
    /nothing is free.*Removed.*Brass hook/s,
  );
  await expect(button(other, 'Accept the changed checks')).toBeHidden();

  await page.goto(database.page('/pulls/1/checks'));
  await expect(gridRow(page, 'Brass hook')).toBeVisible();
  await inspect(page, 'pull-checks-changed');
  await button(page, 'Accept the changed checks').click();
  await expect(page.getByText(`${author.name} accepted that.`)).toBeVisible();
  await link(page, 'Conversation').click();
  await button(page, 'Merge pull request').click();
  await expect(page.getByRole('heading', { name: 'This pull request was merged' })).toBeVisible();

  await page.goto(database.page());
  await link(page, 'Checks').click();
  await expect(link(page, 'Push to gifts').first()).toBeVisible();
  await inspect(page, 'check-runs');
  await submitDialog(page, 'Run checks', 'Run');
  await expect(page.getByRole('region', { name: 'Verdict' })).toContainText('1 check passed.');
  await inspect(page, 'check-run');
});
