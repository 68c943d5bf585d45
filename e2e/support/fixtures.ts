import { AxeBuilder } from '@axe-core/playwright';
import { type BrowserContext, test as base, expect, type Locator, type Page } from '@playwright/test';
import { Account } from './accounts.ts';
import { baseUrl } from './instance.ts';

interface Fixtures {
  /** A new user, who is signed in on `page`. */
  author: Account;
  /** Opens a second browser, signed in as someone else. */
  pageOf: (account: Account) => Promise<Page>;
}

/** Collects what must never happen on any page: a script error, a breach of its policy, a call to another host. */
function watch(context: BrowserContext, faults: string[]): void {
  context.on('weberror', (error) => faults.push(error.error().message));
  context.on('console', (message) => message.text().includes('Content Security Policy') && faults.push(message.text()));
  context.on('request', (request) => !request.url().startsWith(baseUrl()) && faults.push(`Asked for ${request.url()}`));
  context.on(
    'response',
    (response) => response.status() >= 500 && faults.push(`${response.status()} from ${response.url()}`),
  );
}

export async function signIn(page: Page, { name, password }: Account): Promise<void> {
  const response = await page.request.post('/api/v2/session', {
    data: { username: name, password },
    headers: { origin: baseUrl() },
  });
  await expect(response).toBeOK();
}

export const test = base.extend<Fixtures & { faults: string[] }, { admin: Account }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  baseURL: ({}, use) => use(baseUrl()),
  // biome-ignore lint/correctness/noEmptyPattern: as above
  admin: [async ({}, use) => use(await Account.admin()), { scope: 'worker' }],
  faults: [
    async ({ context }, use) => {
      const faults: string[] = [];
      watch(context, faults);
      await use(faults);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
  async author({ admin, page }, use) {
    const author = await admin.createUser('author');
    await signIn(page, author);
    await use(author);
  },
  async pageOf({ browser, faults }, use) {
    const contexts: BrowserContext[] = [];
    await use(async (account) => {
      const context = await browser.newContext();
      contexts.push(context);
      watch(context, faults);
      const page = await context.newPage();
      await signIn(page, account);
      return page;
    });
    await Promise.all(contexts.map((context) => context.close()));
  },
});

export const button = (within: Page | Locator, name: string | RegExp): Locator =>
  within.getByRole('button', { name, exact: true });

export const link = (within: Page | Locator, name: string | RegExp): Locator =>
  within.getByRole('link', { name, exact: true });

/** The page's own alerts. Next keeps one more outside it, to announce navigation. */
export const alert = (page: Page): Locator => page.getByRole('main').getByRole('alert');

/** The row of a grid that has a cell holding exactly `key`. */
export const gridRow = (page: Page, key: string): Locator =>
  page.getByRole('row').filter({ has: page.getByRole('gridcell', { name: key, exact: true }) });

export async function fill(within: Page | Locator, fields: Record<string, string>): Promise<void> {
  for (const [label, value] of Object.entries(fields)) await within.getByLabel(label, { exact: true }).fill(value);
}

/** Opens a dialog by its button, fills it in, submits it, and waits for it to close. */
export async function submitDialog(
  page: Page,
  opener: string | RegExp,
  submit: string,
  fields: Record<string, string> = {},
): Promise<void> {
  await button(page, opener).click();
  const dialog = page.getByRole('dialog').last();
  await fill(dialog, fields);
  await button(dialog, submit).click();
  await expect(page.getByRole('dialog').and(page.locator(':not(.drawer)'))).toBeHidden();
}

export async function runSql(page: Page, sql: string): Promise<void> {
  // Typing over a selection makes Chromium try an inline style, which the policy refuses: harmless, but reported.
  const editor = page.getByLabel('SQL query');
  await editor.press('ControlOrMeta+a');
  await editor.press('Backspace');
  await page.keyboard.insertText(sql);
  await button(page, 'Run query').click();
}

export async function accessibilityFindings(page: Page): Promise<string[]> {
  const { violations } = await new AxeBuilder({ page }).analyze();
  return violations.flatMap(({ id, nodes }) =>
    nodes.slice(0, 3).map((node) => `${id}: ${node.html.slice(0, 160)} ${node.any[0]?.message ?? ''}`),
  );
}
