import { expect, type Page } from '@playwright/test';
import { SHOP, TestDatabase } from './support/databases.ts';
import { alert, button, fill, gridRow, link, runSql, submitDialog, test } from './support/fixtures.ts';

const mergeBox = (page: Page) => page.getByRole('region', { name: 'Merge' });

async function review(page: Page, verdict: RegExp, summary: string) {
  await button(page, 'Review changes').click();
  await fill(page, { Summary: summary });
  await page.getByRole('radio', { name: verdict }).check();
  await button(page, 'Submit review').click();
}

test('a protected branch waits for a reviewer, who comments on a cell', async ({ page, author, admin, pageOf }) => {
  const reviewer = await admin.createUser('reviewer');
  const database = await TestDatabase.create(author, SHOP);
  const pull = await database.propose('prices', 'Raise prices', 'UPDATE products SET price = 250 WHERE id = 2');

  await page.goto(database.page('/settings/collaborators'));
  await submitDialog(page, 'Add a collaborator', 'Add', { Username: reviewer.name });
  await link(page, 'Branch protection').click();
  await submitDialog(page, 'Protect a branch', 'Protect', { 'Required approvals': '1' });
  await page.goto(pull);
  await submitDialog(page, 'Request a review', 'Request', { Username: reviewer.name });
  await expect(mergeBox(page)).toContainText('Approval is required');
  await expect(button(page, 'Merge pull request')).toBeDisabled();

  const other = await pageOf(reviewer);
  await other.goto(database.page('/pulls'));
  await other.getByLabel('Filter').selectOption('waiting');
  await link(other, 'Raise prices').click();
  await link(other, /^Changes/).click();
  await gridRow(other, '2').locator('ins').click();
  await button(other, 'Comment on price').click();
  await fill(other, { 'Comment on price': 'Ten times too much?' });
  await button(other, 'Comment').click();
  await expect(other.getByRole('dialog')).toContainText('products › id = 2 › price');
  await button(other, 'Close').click();
  await expect(other.getByRole('img', { name: 'Has comments' })).toHaveCount(2);
  await review(other, /^Request changes/, 'See the cell.');
  await expect(mergeBox(other)).toContainText('Changes requested');

  await database.commit('prices', 'Mend the price', 'UPDATE products SET price = 26 WHERE id = 2');
  await page.reload();
  await expect(page.getByText('Outdated')).toBeVisible();
  await link(page, 'View in the diff').click();
  await button(page.getByRole('dialog'), 'Resolve').click();
  await expect(page.getByText(`Resolved by ${author.name}`)).toBeVisible();

  await other.goto(`${pull}/compare`);
  await link(other, 'Changes since your review').click();
  await expect(gridRow(other, '2').locator('del, ins')).toHaveText(['was 250.00', 'now 26.00']);
  await review(other, /^Approve/, 'Better.');
  await other.getByLabel('Squash into one commit').check();
  await button(other, 'Squash and merge').click();
  await expect(mergeBox(other)).toContainText('This pull request was merged');
  expect(await database.rows('SELECT message FROM dolt_log LIMIT 2')).toEqual([
    ['Raise prices (#1)'],
    ['Add the tables'],
  ]);

  await button(other, 'Revert').click();
  await expect(other).toHaveURL(/pulls\/2$/);
  await link(other, /^Changes/).click();
  await expect(gridRow(other, '2').locator('del, ins')).toHaveText(['was 26.00', 'now 25.00']);
});

test('a commit pushed after the page was read is not merged unseen', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(await database.propose('prices', 'Raise a price', 'UPDATE products SET price = 26 WHERE id = 2'));
  await expect(mergeBox(page)).toContainText('Ready to merge');
  await database.commit('prices', 'Give it all away', 'UPDATE products SET price = 0');

  await button(page, 'Merge pull request').click();
  await expect(alert(page)).toBeVisible();
  await expect(button(page, 'Merge pull request')).toBeDisabled();
  expect(await database.rows('SELECT price FROM products WHERE id = 2')).toEqual([['25.00']]);
  await button(page, 'Show the new changes').click();
  await expect(button(page, 'Merge pull request')).toBeEnabled();
});

test('a conflicting pull request lists its conflicts, and merges once they are resolved', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  const pull = await database.propose(
    'prices',
    'Raise prices',
    "UPDATE products SET price = price + 1; UPDATE products SET name = 'Oak board' WHERE id = 1",
  );
  await database.commit(
    'main',
    'Cut prices',
    "UPDATE products SET price = price - 1; UPDATE products SET name = 'Oak plank' WHERE id = 1; DELETE FROM products WHERE id = 3",
  );

  await page.goto(pull);
  await expect(page.getByRole('list', { name: 'Conflicts' })).toContainText(/products.*3/);
  await expect(button(page, 'Merge pull request')).toBeDisabled();

  await link(page, 'Resolve conflicts').click();
  const conflict = (id: number) => page.getByRole('region', { name: `id = ${id}` });
  await conflict(1)
    .getByRole('radio', { name: /Oak board/ })
    .check();
  await conflict(1).getByLabel('Another value for price').fill('40.5');
  await button(conflict(2), 'Row from main').click();
  await expect(conflict(3)).toContainText('Deleted on main');
  await button(page, 'Commit the resolution').click();
  await expect(alert(page)).toContainText('products');

  await button(conflict(3), 'Row from prices').click();
  await expect(page.getByText('Choices saved')).toBeVisible();
  await page.reload();
  await expect(page.getByText('Settled')).toHaveCount(3);
  await button(page, 'Commit the resolution').click();
  await button(page, 'Merge pull request').click();
  await expect(mergeBox(page)).toContainText('This pull request was merged');
  expect(await database.rows('SELECT name, price FROM products ORDER BY id')).toEqual([
    ['Oak board', '40.50'],
    ['Pine stool', '24.00'],
    ['Brass hook', '4.50'],
  ]);
});

test('a row that would break a foreign key is named, and can be dropped', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  const pull = await database.propose('order', 'Order a hook', 'INSERT INTO orders VALUES (2, 3), (3, 2)');
  await database.commit('main', 'Stop selling hooks', 'DELETE FROM products WHERE id = 3');
  await page.goto(`${pull}/conflicts`);
  await expect(page.getByRole('region', { name: 'id = 2' })).toContainText(/foreign key/i);
  await button(page, 'Delete row').click();
  await button(page, 'Commit the resolution').click();
  await expect(mergeBox(page)).toContainText('Ready to merge');
  await link(page, 'Query the result').click();
  await runSql(page, 'SELECT GROUP_CONCAT(id ORDER BY id) AS ids FROM orders');
  await expect(page.getByRole('grid')).toContainText('1,3');
});

test('a pull request is renamed, drafted, closed, reopened and brought up to date', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  const pull = await database.propose('prices', 'Untitled', 'UPDATE products SET price = 26 WHERE id = 2');
  await database.commit('main', 'Add an order', 'INSERT INTO orders VALUES (2, 2)');
  await page.goto(pull);
  await submitDialog(page, 'Edit title', 'Save', { Title: 'Raise a price' });
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Raise a price #1');
  for (const [action, verdict] of [
    ['Convert to draft', 'This is still a draft'],
    ['Ready for review', 'Ready to merge'],
    ['Close pull request', 'Closed without merging'],
    ['Reopen', 'main has moved on'],
  ]) {
    await button(page, action).click();
    await expect(mergeBox(page)).toContainText(verdict);
  }
  await button(page, 'Update branch').click();
  await expect(mergeBox(page)).not.toContainText('has moved on');
  await expect(button(page, 'Merge pull request')).toBeEnabled();
  expect(await database.rows('SELECT COUNT(*) FROM orders', 'prices')).toEqual([['2']]);
});

test('a table can be set to conflict whenever both sides touch a row', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  const pull = await database.propose('prices', 'Raise prices', 'UPDATE products SET price = 50 WHERE id < 3');
  await database.commit('main', 'Rename things', "UPDATE products SET name = 'Renamed' WHERE id < 3");
  await page.goto(database.page('/settings'));
  await page.getByRole('checkbox', { name: 'products' }).check();
  await button(page, 'Save tables').click();
  await expect(page.getByText('Saved', { exact: true })).toBeVisible();

  await page.goto(`${pull}/conflicts`);
  await button(page.getByRole('region', { name: 'id = 1' }), 'Both changes').click();
  await button(page.getByRole('region', { name: 'id = 2' }), 'Row from prices').click();
  await expect(page.locator('label:has(:checked)')).toHaveText([/Renamed/, /50/, /Pine stool/, /50/]);
  await button(page, 'Commit the resolution').click();
  await expect(mergeBox(page)).toContainText('Ready to merge');
  expect(await database.rows('SELECT name, price FROM products WHERE id < 3', 'prices')).toEqual([
    ['Renamed', '50.00'],
    ['Pine stool', '50.00'],
  ]);
});

test('two definitions of one column are shown, and one is chosen', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  const pull = await database.propose('stock', 'Count stock', 'ALTER TABLE products ADD stock int');
  await database.commit('main', 'Describe stock', 'ALTER TABLE products ADD stock date');
  await page.goto(`${pull}/conflicts`);
  await expect(page.locator('del mark, ins mark')).toHaveText(['date', 'int']);
  await button(page, 'Table from stock').click();
  await button(page, 'Commit the resolution').click();
  await expect(mergeBox(page)).toContainText('Ready to merge');
});
