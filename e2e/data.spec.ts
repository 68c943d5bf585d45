import { readFile } from 'node:fs/promises';
import { expect } from '@playwright/test';
import { SHOP, TestDatabase } from './support/databases.ts';
import { alert, button, fill, gridRow, link, runSql, submitDialog, test } from './support/fixtures.ts';
import { inspect } from './support/looks.ts';

test('tables, schema and history are read at any ref, whatever its name', async ({ page, author }) => {
  const branch = 'fix/50%-off#1';
  const database = await TestDatabase.create(author, SHOP);
  await database.commit(branch, 'Halve the shelf', 'UPDATE products SET price = 20 WHERE id = 1');

  await page.goto(database.page());
  await expect(page.getByRole('heading', { name: 'The shop' })).toBeVisible();
  await link(page, 'products').click();
  await expect(gridRow(page, 'Oak shelf')).toContainText('40.00NULL');
  await button(page, 'Branch or tag: main').click();
  await page.keyboard.type('50%');
  await button(page, branch).waitFor();
  await page.keyboard.press('Enter');
  await expect(gridRow(page, 'Oak shelf')).toContainText('20.00');
  await page.reload();

  await page.getByRole('gridcell', { name: '20.00' }).click();
  await button(page, 'History of price').click();
  await expect(page.getByRole('region', { name: 'History' }).getByRole('listitem')).toHaveText([
    /Halve the shelf.*40\.00.*20\.00/,
    /Add the tables/,
  ]);
  await page.keyboard.press('Escape');

  await button(page, 'Download').click();
  const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'CSV, exact values').click()]);
  expect(await readFile(await download.path(), 'utf8')).toContain('1,Oak shelf,20.00,');

  await button(page, 'Schema').click();
  await expect(page.getByRole('row', { name: /^price/ })).toContainText('decimal(8,2)');

  await link(page, 'Commits').click();
  await link(page, 'Halve the shelf').click();
  await expect(gridRow(page, '1').locator('del, ins')).toHaveText(['was 40.00', 'now 20.00']);
  await page.getByRole('region', { name: 'Changes to products' }).getByRole('link', { name: 'SQL' }).click();
  await expect(page.getByRole('grid', { name: 'Query result' })).toContainText('modified');

  await page.goto(database.page(`/compare/main..${encodeURIComponent(branch)}`));
  await expect(page.getByText('1 row modified')).toBeVisible();
  await page.goto(database.page('/data/main/products'));
  await expect(gridRow(page, 'Oak shelf')).toBeVisible();
  await page.goto(database.page('/data/no-such-branch'));
  await expect(page.getByRole('main')).toContainText(/Not found.*no-such-branch/);
});

test('branches, tags and releases are made and removed', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page('/branches'));
  await button(page, 'New branch').click();
  await fill(page, { Name: 'two..dots' });
  await button(page, 'Create branch').click();
  await expect(alert(page)).toContainText('two..dots');
  await button(page, 'Cancel').click();
  await submitDialog(page, 'New branch', 'Create branch', { Name: 'team/spring' });
  await submitDialog(page, 'Delete branch team/spring', 'Delete');
  await expect(link(page, 'team/spring')).toBeHidden();

  await link(page, 'Releases').click();
  await submitDialog(page, 'New release', 'Publish release', { Tag: 'v1', Title: 'First catalogue' });
  await submitDialog(page, 'Edit release v1', 'Save', { Notes: 'Three products.' });
  await expect(page.getByRole('article')).toContainText('Three products.');
  await link(page, /^Tags/).click();
  await submitDialog(page, 'New tag', 'Create tag', { Name: 'v2' });
  await submitDialog(page, 'Delete tag v2', 'Delete');
  await expect(page.getByRole('listitem')).toHaveText([/^v1/]);
});

test('SQL and row edits gather in a workspace, and end as a pull request', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page(`/query/main?q=${encodeURIComponent('DELETE FROM products WHERE id = 3')}`));
  await button(page, 'Run it in a workspace').click();
  await expect(page.getByText('1 row deleted')).toBeVisible();
  await runSql(page, 'UPDATE products SET price = 0');
  await button(page, 'Apply to this workspace').click();
  await expect(page.getByText('2 rows modified')).toBeVisible();
  await button(page, 'Last change').click();
  await expect(page.getByText('1 row deleted')).toBeHidden();
  await button(page, 'Undo the last').click();
  await expect(page.getByText('2 rows modified')).toBeHidden();

  await link(page, 'Edit rows').click();
  await link(page, 'products').click();
  await gridRow(page, 'Pine stool').click();
  await button(page, 'Edit row').click();
  await fill(page, { name: "Pine 'stool' \\" });
  await page.getByLabel('note is NULL').check();
  await button(page, 'Save in a workspace').click();
  await expect(page.getByRole('dialog')).toHaveCount(0);
  await button(page, 'Edit').click();
  await button(page, 'Add row').click();
  await page.keyboard.type('4');
  await page.keyboard.press('Tab');
  await page.keyboard.type('Ash ladder\n');
  await button(page, 'Apply to this workspace').click();
  await expect(page.getByText('Choose a cell to edit it.')).toBeVisible();
  await link(page, 'Review and commit').click();
  await expect(page.getByText('1 row added, 1 row deleted, 1 row modified')).toBeVisible();
  expect(await database.rows('SELECT COUNT(*) FROM products WHERE id = 3')).toEqual([['1']]);

  await submitDialog(page, 'Propose changes', 'Create pull request', { 'Commit message': 'Tidy the catalogue' });
  await button(page, 'Merge pull request').click();
  await expect(page.getByRole('heading', { name: 'This pull request was merged' })).toBeVisible();
  expect(await database.rows('SELECT id, name, note FROM products WHERE id > 1')).toEqual([
    ['2', "Pine 'stool' \\", null],
    ['4', 'Ash ladder', null],
  ]);
});

test('rows are edited in the grid by keyboard, outlast a reload, and merge with what came meanwhile', async ({
  page,
  author,
}) => {
  const database = await TestDatabase.create(author, SHOP);
  const press = async (...keys: string[]): Promise<void> => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await page.goto(database.page('/data/main?tableName=products&view=edit'));
  await page.getByRole('grid').focus();
  await press('End', 'ArrowLeft', 'x', 'Enter');
  await expect(page.getByText('price takes a number')).toBeVisible();
  await expect(button(page, 'Propose changes')).toBeDisabled();
  await press('ControlOrMeta+z', 'ArrowUp', '4', '2', 'Enter', '9', 'Escape', 'ArrowRight', 'Delete');
  await press('ArrowDown', 'Shift+Delete', 'ControlOrMeta+Enter');
  await expect(gridRow(page, 'required').first()).toBeVisible();
  await page.evaluate(() => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', '4\tAsh "ladder"\t60\r\n5\tElm tray\t\r\n');
    document.body.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
  });
  await database.commit('main', 'Rename the shelf', "UPDATE products SET name = 'Oak rack' WHERE id = 1");
  await page.reload();
  await expect(page.getByText('2 rows added, 1 row deleted, 2 rows modified')).toBeVisible();
  await inspect(page, 'grid-editor');

  await submitDialog(page, 'Commit to main', 'Commit', { 'Commit message': 'Restock' });
  expect(await database.rows('SELECT * FROM products')).toEqual([
    ['1', 'Oak rack', '42.00', null],
    ['2', 'Pine stool', '25.00', null],
    ['4', 'Ash "ladder"', '60.00', null],
    ['5', 'Elm tray', null, null],
  ]);

  await button(page, 'Blame').click();
  await button(page, /^price/).click();
  await button(page, /^price/).click();
  await page.getByLabel('Search rows').fill('A');
  await button(page, 'Filter').click();
  await page.getByLabel('Column').selectOption('price');
  await page.getByLabel('Condition').selectOption('is not NULL');
  await button(page, 'Add filter').click();
  await expect(page.getByRole('grid').locator('[data-position]')).toHaveText([/Restock.*Ash/, /Oak rack/]);
  await expect(page.getByText('Oak rack')).toHaveAttribute('title', /Rename the shelf/);
  await inspect(page, 'blame');
  await page.getByText('42.00').click();
  await expect(page.getByRole('region', { name: 'History' }).getByRole('listitem')).toHaveText([
    /Restock/,
    /Add the tables/,
  ]);

  await page.goto(database.page('/data/main?tableName=products&view=edit'));
  await page.getByText('Elm tray').click();
  await page.keyboard.type(', large\n');
  await submitDialog(page, 'Propose changes', 'Create pull request');
  await link(page, /^Changes/).click();
  await expect(gridRow(page, '5').locator('ins')).toHaveText('now Elm tray, large');
});

test('a README is edited in place, and what users write stays text', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page());
  await button(page, 'Edit README.md').click();
  await fill(page, { Text: '<b>not bold</b> [link](javascript:void(0)) ![picture](/icon.svg)' });
  await button(page, 'Commit to main').click();
  const readme = page.getByRole('region', { name: 'README.md' }).locator('.markdown');
  await expect(readme).toHaveText('<b>not bold</b> link picture');
  await expect(readme.locator('b, img, [href^="javascript"]')).toHaveCount(0);
});

test('an empty database is started without dolt', async ({ page, author }) => {
  await author.api('POST', '/databases', { name: 'fresh' });
  await page.goto(`/repositories/${author.name}/fresh`);
  await button(page, 'Start with a README').click();
  await link(page, 'Query').click();
  await runSql(page, 'CREATE TABLE notes (id int PRIMARY KEY)');
  await button(page, 'Run it in a workspace').click();
  await submitDialog(page, 'Commit to main', 'Commit', { 'Commit message': 'Add notes' });
  await expect(page.getByRole('listitem').first()).toContainText('Add notes');
});

test('a query is saved with the data, and its result can be framed while other pages cannot', async ({
  page,
  author,
}) => {
  const database = await TestDatabase.create(author, SHOP);
  const q = encodeURIComponent("SELECT name FROM products WHERE name LIKE 'Oak%'");
  const consolePage = await page.goto(database.page(`/query/main?q=${q}`));
  await submitDialog(page, 'Save query', 'Commit to main', { Name: 'Oak things' });
  await page.goto(database.page('/queries/main'));
  await link(page, 'Oak things').click();
  await expect(page.getByRole('grid')).toContainText('Oak shelf');

  const embedPage = await page.goto(database.page(`/embed/main?q=${q}`));
  await expect(page.getByRole('grid')).toContainText('Oak shelf');
  await expect(page.getByRole('banner')).toBeHidden();
  expect(embedPage?.headers()['content-security-policy']).toContain('frame-ancestors *');
  expect(consolePage?.headers()['content-security-policy']).toContain("frame-ancestors 'none'");
});

test('a lost connection is reported, keeps what was typed, and can be retried', async ({ page, author, context }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page());
  await button(page, 'Edit README.md').click();
  await fill(page, { Text: 'Written on a train' });
  await context.setOffline(true);
  await button(page, 'Commit to main').click();
  await expect(alert(page)).toContainText('The server did not answer');
  await context.setOffline(false);
  await button(page, 'Commit to main').click();
  await expect(page.locator('.markdown')).toHaveText('Written on a train');
});
