import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { Dolt, findProgram, lacks, scratchFolder } from '@rowhouse/test-support';
import { unique } from './support/accounts.ts';
import { button, fill, gridRow, link, submitDialog, test } from './support/fixtures.ts';

test.skip(lacks('dolt'), 'dolt is not on PATH');

const SCRIPT = `
  CREATE TABLE products (id int PRIMARY KEY, name varchar(60), price decimal(8,2), KEY by_price (price));
  INSERT INTO products VALUES (1, 'Oak shelf', 40), (2, 'Pine stool', 25), (3, 'Brass hook', 3.5);
  CALL dolt_commit('-Am', 'Add products');
  CALL dolt_checkout('-b', 'prices/spring');
  UPDATE products SET price = 27.5 WHERE id = 2;
  DELETE FROM products WHERE id = 3;
  INSERT INTO products VALUES (4, 'Ash ladder', NULL);
  CALL dolt_commit('-am', 'Set spring prices');
  CALL dolt_checkout('main');
  UPDATE products SET name = 'Tall pine stool' WHERE id = 2;
  CALL dolt_commit('-am', 'Rename the stool');
`;

/** Starts a `dolt login` command, and resolves once it has printed the address to visit. */
async function startLogin(dolt: Dolt, command: string) {
  // With no PATH, dolt cannot open a browser of its own.
  const login = spawn(findProgram('dolt') ?? 'dolt', command.split(' ').slice(1), {
    cwd: scratchFolder(),
    env: { ...dolt.env, PATH: '' },
    timeout: 240_000,
  });
  let output = '';
  for (const stream of [login.stdout, login.stderr]) stream.on('data', (text) => (output += text));
  const exit = once(login, 'exit');
  const address = () => /http\S+#[0-9a-v]{52}/.exec(output)?.[0] ?? '';
  await expect.poll(address).not.toBe('');
  return { address: address(), exit, stop: () => login.kill() };
}

test('push with dolt, review and merge in the browser, and pull what dolt would have merged', async ({
  page,
  admin,
}) => {
  const dolt = new Dolt();
  const author = await admin.createUser('author');
  const name = unique('shop');
  const snippet = async (start: string) =>
    (await page.locator('pre', { hasText: new RegExp(`^${start}`) }).textContent()) ?? '';
  const signIn = async () => {
    await fill(page, { 'Username or email': author.name, Password: author.password });
    await page.keyboard.press('Enter');
  };

  const [loginCommand, pushCommands] = await test.step('sign in and create a database', async () => {
    await page.goto('/');
    await link(page, 'Sign in').click();
    await signIn();
    await link(page, 'New database').click();
    await fill(page, { Name: name });
    await button(page, 'Create database').click();
    await expect(page.getByText('Waiting for the first push')).toBeVisible();
    return [await snippet('dolt login'), await snippet('dolt remote add')];
  });
  const databasePage = page.url();

  await test.step('dolt login, from a browser that is signed out', async () => {
    await page.context().clearCookies();
    const login = await startLogin(dolt, loginCommand);
    try {
      await page.goto(login.address);
      await signIn();
      await expect(page.getByLabel('Public key')).toHaveValue(login.address.split('#')[1]);
      await button(page, 'Add credential').click();
      expect((await login.exit)[0]).toBe(0);
    } finally {
      login.stop();
    }
  });

  const local = await dolt.init(SCRIPT);
  await test.step('push with the commands on the page, which then shows the data by itself', async () => {
    await page.goto(databasePage);
    await expect(page.getByText('Waiting for the first push')).toBeVisible();
    for (const command of pushCommands.split('\n')) await dolt.run(local, command.split(' ').slice(1));
    await dolt.run(local, ['push', 'origin', 'prices/spring']);
    await link(page, 'products').click();
    await expect(gridRow(page, '2')).toContainText('Tall pine stool');
  });

  await test.step('open a pull request and read the changed cells', async () => {
    await link(page, 'Pull requests').click();
    await link(page, 'New pull request').click();
    await button(page, 'From: Choose a branch').click();
    await button(page, 'prices/spring').click();
    await expect(page.getByLabel('Title')).toHaveValue('Set spring prices');
    await button(page, 'Create pull request').click();
    await link(page, /^Changes/).click();
    await expect(page.getByText('1 row added, 1 row deleted, 1 row modified')).toBeVisible();
    await expect(gridRow(page, '2').locator('del, ins')).toHaveText(['was 25.00', 'now 27.50']);
    await expect(gridRow(page, '3').getByRole('img', { name: 'Deleted' })).toBeVisible();
    await expect(gridRow(page, '4')).toContainText('Ash ladderNULL');
  });

  await test.step('merge', async () => {
    await link(page, 'Conversation').click();
    await button(page, 'Merge pull request').click();
    await expect(page.getByRole('heading', { name: 'This pull request was merged' })).toBeVisible();
    await submitDialog(page, 'Delete branch', 'Delete');
  });

  await test.step('dolt pull brings what dolt merge makes', async () => {
    await dolt.sql(local, "CALL dolt_checkout('-b', 'expected'); CALL dolt_merge('prices/spring');");
    await dolt.run(local, ['pull', 'origin', 'main']);
    const state = "SELECT dolt_hashof_table('products') AS hash, name, price FROM products WHERE id = 2";
    const pulled = await dolt.query(local, state);
    expect(pulled).toMatchObject([{ name: 'Tall pine stool', price: '27.50' }]);
    expect(pulled).toEqual(await dolt.query(local, `USE \`db/expected\`; ${state}`));

    const elsewhere = scratchFolder();
    await dolt.run(elsewhere, ['clone', pushCommands.split(/\s/)[4], 'copy']);
    expect(await dolt.run(join(elsewhere, 'copy'), ['fsck'])).toContain('No problems found');
  });
});
