import { expect, type Page } from '@playwright/test';
import { AWKWARD, SHOP, TestDatabase, WIDE } from './support/databases.ts';
import { button, gridRow, link, runSql, test } from './support/fixtures.ts';
import { inspect } from './support/looks.ts';

/** ROWHOUSE_E2E_ROWS=1000000 runs the long form. */
const MANY = Number(process.env.ROWHOUSE_E2E_ROWS ?? 20_000);

const scroller = (page: Page) => page.getByRole('grid').locator('..');

test('one change in column 55 of 60 shows without scrolling, on a desktop and on a phone', async ({ page, author }) => {
  const database = await TestDatabase.create(author, WIDE);
  await page.goto(
    `${await database.propose('fix', 'Fix a cell', "UPDATE wide SET c55 = 'value of this' WHERE id = 2")}/compare`,
  );
  const changed = gridRow(page, '2').locator('ins');
  await expect(changed).toBeInViewport({ ratio: 1 });
  await expect(changed.locator('mark')).toHaveText('this');
  await expect(page.getByRole('columnheader', { name: /^c30/ })).toHaveCount(0);

  await page.setViewportSize({ width: 390, height: 844 });
  await expect(button(page, 'Show 58 unchanged columns')).toBeVisible();
  await expect(changed).toBeInViewport({ ratio: 1 });

  await page.setViewportSize({ width: 1440, height: 900 });
  await button(page, /^Show \d+ unchanged columns/).click();
  await page.getByRole('columnheader', { name: /^c60/ }).scrollIntoViewIfNeeded();
  await expect(page.getByRole('gridcell', { name: '2', exact: true })).toBeInViewport({ ratio: 1 });
});

test('awkward values and schema changes are told apart', async ({ page, author }) => {
  const database = await TestDatabase.create(author, AWKWARD.before);
  await page.goto(`${await database.propose('edits', 'Edit the samples', AWKWARD.after)}/compare`);

  await expect(page.getByText('1 column added, 1 column dropped')).toBeVisible();
  await expect(page.locator('details').locator('del, ins')).toHaveText([/old_flag/, /checked/]);
  await expect(gridRow(page, '1').locator('del .null, ins .blank')).toHaveText(['NULL', 'empty']);
  await expect(gridRow(page, '2').locator('ins').getByRole('img', { name: 'space' })).toBeVisible();
  await expect(gridRow(page, '3').locator('del .null')).toHaveCount(0);
  await expect(gridRow(page, '3').locator('ins .null')).toBeVisible();
  await expect(gridRow(page, '7')).toContainText('<b>bold</b>');

  const drawer = page.getByRole('dialog');
  await gridRow(page, '4').click();
  await expect(drawer.locator('mark')).toHaveText(['first', 'second']);
  await expect(button(drawer, /unchanged characters/)).toHaveCount(2);
  await button(drawer, 'Next row').click();
  await expect(drawer).toContainText('9007199254740993.11');
  await expect(drawer.getByText('+0.01', { exact: true })).toBeVisible();
  await expect(drawer.locator('.lines').locator('del, ins')).toHaveText(['"size": 1,', '"size": 2,']);
  await page.keyboard.press('Escape');

  await button(page, 'Deleted 1').click();
  await expect(page.getByRole('row')).toHaveText([/label/, /gone/]);
  await page.reload();
  await expect(page.getByRole('row')).toHaveText([/label/, /gone/]);
  await page.goBack();
  await page.getByLabel('Changed column').selectOption('label');
  await expect(page.getByText('Rows 1–3 of 3')).toBeVisible();

  await button(page, 'By column').click();
  await expect(page.getByRole('region', { name: 'label', exact: true })).toContainText('1 became NULL');
});

test('a large diff scrolls, jumps and follows the keyboard with few rows in the page', async ({ page, author }) => {
  test.slow(MANY > 100_000);
  const thousand = Array.from({ length: 1000 }, (_, n) => `(${n})`).join();
  const database = await TestDatabase.create(
    author,
    `CREATE TABLE steps (n int PRIMARY KEY); INSERT INTO steps VALUES ${thousand};
     CREATE TABLE readings (id int PRIMARY KEY, level int);
     INSERT INTO readings SELECT a.n * 1000 + b.n + 1, b.n FROM steps a, steps b WHERE a.n < ${MANY / 1000} ORDER BY 1;`,
  );
  await page.goto(
    `${await database.propose('shift', 'Shift every reading', 'UPDATE readings SET level = level + 5')}/compare`,
  );
  const total = MANY.toLocaleString('en');
  await expect(page.getByText(`${total} rows modified`)).toBeVisible();

  // Twenty rows at a time, well past the pages that are held: no step may slip as pages come and go.
  const expectTop = (row: number) =>
    expect(page.locator('.row-range')).toContainText(`Rows ${row.toLocaleString('en')}–`);
  async function walk(from: number, to: number) {
    const step = Math.sign(to - from) * 20;
    for (let row = from + step; row !== to + step; row += step) {
      await expect(page.getByRole('img', { name: 'Loading rows' })).toBeHidden();
      await scroller(page).evaluate((element, pixels) => element.scrollBy(0, pixels), step * 45);
      await expectTop(row);
    }
    await expect(page.getByRole('gridcell', { name: String(to), exact: true })).toBeInViewport();
    expect(await page.locator('tr').count()).toBeLessThan(50);
  }
  await walk(1, 1201);
  await walk(1201, 401);
  await expect(page.getByRole('columnheader', { name: /level/ })).toBeInViewport();
  expect(await scroller(page).evaluate((element) => element.scrollHeight)).toBeLessThan(1000 * 45);

  await button(page, 'Last row').click();
  await expect(page.locator('.row-range')).toContainText(`–${total} of ${total}`);
  await page.getByLabel('Go to row').fill('12345');
  await page.keyboard.press('Enter');
  await expectTop(12_345);

  await page.getByRole('grid').focus();
  for (const key of ['ArrowDown', 'ArrowDown', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
  await expect(page.getByRole('dialog')).toHaveAccessibleName(/id = 12347/);
  await page.keyboard.press('Escape');
  await expect(page.getByRole('grid')).toBeFocused();
});

test('tables that are added, dropped, renamed, keyless or rekeyed each show their changes', async ({
  page,
  author,
}) => {
  const database = await TestDatabase.create(
    author,
    `CREATE TABLE log (line text); CREATE TABLE old (id int PRIMARY KEY); INSERT INTO old VALUES (41);
     CREATE TABLE draft (id int PRIMARY KEY, title text); INSERT INTO draft VALUES (1, 'One');
     CREATE TABLE pairs (a int PRIMARY KEY, b int NOT NULL); INSERT INTO pairs VALUES (1, 2);`,
  );
  const pull = await database.propose(
    'shapes',
    'Reshape',
    `INSERT INTO log VALUES ('again'), ('again'), ('again'); DROP TABLE old; RENAME TABLE draft TO final;
     CREATE TABLE \`a/b c\` (code char(2) PRIMARY KEY); INSERT INTO \`a/b c\` VALUES ('zz');
     ALTER TABLE pairs DROP PRIMARY KEY, ADD PRIMARY KEY (b); UPDATE pairs SET a = 7;`,
  );
  await page.goto(`${pull}/compare`);
  for (const [table, shown] of [
    [/^New table a\/b c/, /zz/],
    [/^Dropped table old/, /41/],
    [/^Renamed table final/, /draft → final/],
    [/^Changed table log/, /×3.*again/],
    [/^Changed table pairs/, /matched by b, the new key.*was 1now 7/],
  ]) {
    await button(page, table).click();
    await expect(page.getByRole('region', { name: /^Changes to/ })).toContainText(shown);
  }
});

test('a changed routine is a diff of its text, which can be discussed, and is listed once merged', async ({
  page,
  author,
}) => {
  const total = (sum: string): string => `CREATE PROCEDURE total(IN least_price decimal(8,2))
BEGIN
  -- What the shelves are worth
  DECLARE worth decimal(12,2) DEFAULT 0;
  DECLARE items int;
  DECLARE note varchar(20) DEFAULT 'in stock';
  SELECT COUNT(*) INTO items FROM products;
  SELECT ${sum} INTO worth FROM products WHERE price >= least_price;
  SELECT worth, items, note;
END;`;
  const database = await TestDatabase.create(author, SHOP + total('SUM(price)'));
  const pull = await database.propose('tax', 'Add tax', `DROP PROCEDURE total; ${total('SUM(price * 1.2)')}`);
  await page.goto(`${pull}/compare`);
  const change = page.getByRole('region', { name: 'procedure total' });
  await expect(change.locator('ins mark')).toHaveText(/\* 1\.2/);
  await expect(change.locator('del .code-keyword').first()).toHaveText('SELECT');
  await inspect(page, 'diff-routine');
  await button(change, /unchanged lines/).click();
  await expect(change.locator('.code-comment')).toHaveText('-- What the shelves are worth');
  await button(change, 'Comment').click();
  await expect(page.getByRole('dialog')).toContainText('name = total');

  await database.api('POST', '/pulls/1/merge', {});
  await page.goto(database.page());
  await link(page, 'total').click();
  await expect(page.locator('.code')).toContainText('SUM(price * 1.2)');
  await inspect(page, 'routine');

  await link(page, 'Console').click();
  await page.getByLabel('Dialect').selectOption('postgres');
  await runSql(page, 'CREATE FUNCTION twice(n int) RETURNS int AS $$\nBEGIN\n  RETURN n * 2;\nEND $$ LANGUAGE plpgsql');
  await button(page, 'Run it in a workspace').click();
  await expect(
    page.getByRole('region', { name: 'function twice' }).locator('.code-keyword', { hasText: /^RETURN$/ }),
  ).toBeVisible();
  await runSql(page, "SELECT twice(21)::text || '!' AS answer");
  await expect(page.getByRole('grid', { name: 'Query result' })).toContainText('42!');
});
