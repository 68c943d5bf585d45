import { expect, type Page } from '@playwright/test';
import { SHOP, TestDatabase } from './support/databases.ts';
import { alert, button, fill, gridRow, link, test } from './support/fixtures.ts';
import { inspect } from './support/looks.ts';

function choose(page: Page, name: string, content: string | Buffer): Promise<void> {
  return page.getByLabel('Choose a file').setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });
}

test("a spreadsheet's export is previewed, set right, proposed and merged", async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page());
  await link(page, 'Upload').click();
  await expect(page.getByText('Choose a file, or drop it here')).toBeVisible();
  await inspect(page, 'upload');

  const csv =
    'Suppliers, spring\r\n\r\nCode;Name;Credit;Since\r\n00123;Müller Holz;1.250,50;01/02/2024\r\n00124;<b>Ash</b>;;03/04/2024\r\n';
  await choose(page, 'Suppliers 2024.csv', Buffer.from(csv, 'latin1'));
  await expect(alert(page)).toContainText('set the encoding to windows-1252');
  await expect(button(page, 'Import and open a pull request')).toBeDisabled();
  await page.getByLabel('Encoding').selectOption('windows-1252');
  await expect(alert(page)).toContainText('Set the date order');
  await inspect(page, 'upload-problem');
  await page.getByLabel('Date order').selectOption('dmy');
  await page.getByLabel('Code is in the key').check();
  await fill(page, { 'Name of Credit in the table': 'credit_limit', 'Commit message': 'Add suppliers' });
  await expect(page.getByText('2 rows: 2 added.')).toBeVisible();
  await expect(page.getByRole('region', { name: 'Columns' }).getByRole('row', { name: /Credit/ })).toContainText(
    'decimal(18,2)',
  );
  await expect(gridRow(page, '00124')).toContainText('<b>Ash</b>');
  await inspect(page, 'upload-preview');

  await button(page, 'Import and open a pull request').click();
  await button(page, 'Merge pull request').click();
  await expect(page.getByRole('heading', { name: 'This pull request was merged' })).toBeVisible();
  expect(await database.rows("SELECT Name, credit_limit, Since FROM suppliers_2024 WHERE Code = '00123'")).toEqual([
    ['Müller Holz', '1250.50', '2024-02-01'],
  ]);
});

test("a table's rows are updated by a commit, once the file's repeated key is mended", async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page('/data/main?tableName=products'));
  await link(page, 'Upload').click();
  await choose(page, 'prices.csv', 'id,price\n1,41\n1,42\n');
  await expect(alert(page)).toContainText('on both line 2 and line 3');
  await button(page, 'Choose another file').click();
  await choose(page, 'prices.csv', 'id,price\n1,41\n');
  await page.getByRole('radio', { name: /^Commit to main/ }).check();
  await button(page, 'Import and commit to main').click();
  await expect(gridRow(page, '1').locator('del, ins')).toHaveText(['was 40.00', 'now 41.00']);
});

test('a long import shows its progress, and leaves an empty database empty when it is cancelled', async ({
  page,
  author,
}) => {
  await author.api('POST', '/databases', { name: 'fresh' });
  await page.goto(`/repositories/${author.name}/fresh`);
  await link(page, 'Upload a file').click();
  // The second statement is past the end of the preview, and of the first part.
  await choose(page, 'dump.sql', `CREATE TABLE t (id int);\nSELECT '${'x'.repeat(9_000_000)}';\nSELECT SLEEP(600);\n`);
  await button(page, 'Import and commit to main').click();
  await expect(page.getByRole('progressbar', { name: 'Running SQL' })).toBeVisible();
  await button(page, 'Cancel the import').click();
  await expect(alert(page)).toContainText('cancelled it');
  expect(await author.api('GET', `/databases/${author.name}/fresh/branches`)).toEqual([]);
});

test('a transform is saved, offered on upload, and removed', async ({ page, author }) => {
  const database = await TestDatabase.create(author, SHOP);
  await page.goto(database.page('/settings/transform'));
  await fill(page, { URL: 'http://localhost/clean' });
  await page.getByLabel('Headers').fill('X-Key: secret');
  await button(page, 'Save transform').click();
  await expect(page.getByText('Saved: X-Key.')).toBeVisible();
  await inspect(page, 'transform');

  await page.goto(database.page('/upload'));
  await choose(page, 'notes.csv', 'id\n1\n');
  await page.getByLabel('Send it through the transform at localhost').uncheck();
  await expect(page.getByText('1 row: 1 added.')).toBeVisible();
  await page.goto(database.page('/settings/transform'));
  await button(page, 'Remove transform').click();
  await expect(page.getByLabel('URL', { exact: true })).toHaveValue('');
});
