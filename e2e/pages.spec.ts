import { expect } from '@playwright/test';
import { AWKWARD, SHOP, TestDatabase, WIDE } from './support/databases.ts';
import { button, gridRow, signIn, test } from './support/fixtures.ts';
import { inspect, visit } from './support/looks.ts';

const DEMO = '/repositories/admin/us-airports';

test.describe('pages are accessible, and fit the screen', () => {
  test.slow();

  test('for a visitor', async ({ page }) => {
    await visit(page, {
      home: '/',
      'sign-in': '/signin',
      'sign-up': '/signup',
      missing: '/repositories/admin/none',
      user: '/users/admin',
    });
  });

  test('of a database', async ({ page, admin }) => {
    await signIn(page, admin);
    await visit(page, {
      overview: DEMO,
      table: `${DEMO}/data/main?tableName=airports`,
      schema: `${DEMO}/data/main?tableName=routes&view=schema`,
      doc: `${DEMO}/doc/main`,
      diagram: `${DEMO}/diagram/main`,
      console: `${DEMO}/query/main?q=${encodeURIComponent("SELECT origin, SUM(flights) AS flights FROM routes WHERE origin <> 'ATL' GROUP BY 1 ORDER BY 2 DESC LIMIT 8")}`,
      commits: `${DEMO}/commits/update-airports`,
      commit: `${DEMO}/compare/main`,
      branches: `${DEMO}/branches`,
      tags: `${DEMO}/tags`,
      forks: `${DEMO}/forks`,
      jobs: `${DEMO}/jobs`,
      pulls: `${DEMO}/pulls`,
      pull: `${DEMO}/pulls/1`,
      diff: `${DEMO}/pulls/1/compare`,
      'pull-commits': `${DEMO}/pulls/1/commits`,
      'pull-query': `${DEMO}/pulls/1/query?q=SHOW+TABLES`,
    });
  });

  test('of a review', async ({ page, author }) => {
    const database = await TestDatabase.create(author, SHOP + WIDE + AWKWARD.before);
    const pull = await database.propose(
      'edits',
      'Edit the samples',
      `${AWKWARD.after} UPDATE wide SET c55 = 'value of this' WHERE id = 2; UPDATE products SET price = price * 1.1;`,
    );
    await database.api('POST', '/pulls/1/threads', { table: 'products', body: 'Is ten per cent enough?' });
    await database.api('POST', '/pulls/1/reviews', { state: 'commented', body: 'The samples look right.' });
    await database.commit(
      'main',
      'Cut prices',
      'UPDATE products SET price = price - 1; DELETE FROM products WHERE id = 3',
    );
    await database.commit('rename', 'Rename the stool', "UPDATE products SET name = 'Tall pine stool' WHERE id = 2");
    await database.api('PUT', '/labels/data quality', { color: 'c4512f', description: 'Wrong or missing values' });
    const [job] = await database.api<{ id: string }[]>('GET', '/operations');
    await database.api('POST', '/issues', { title: 'The hook is missing', body: 'It was there on Monday.' });
    await database.api('POST', '/releases', {
      tag: 'v1',
      title: 'First catalogue',
      description: 'Two products.',
      commit_sha: 'main',
      create_tag_if_not_exists: true,
    });
    const { id } = await database.api<{ id: string }>('POST', '/workspaces', { branch: 'main' });
    await database.api('POST', `/workspaces/${id}/sql`, { q: 'UPDATE products SET note = NULL' });
    await visit(page, {
      'new-pull': database.page('/pulls/new?head=rename'),
      'pull-conflicting': pull,
      conflicts: `${pull}/conflicts`,
      issues: database.page('/issues'),
      issue: database.page('/issues/1'),
      'new-issue': database.page('/issues/new'),
      labels: database.page('/issues/labels'),
      job: database.page(`/jobs/${job.id.split('/').at(-1)}`),
      releases: database.page('/releases'),
      workspace: database.page(`/workspaces/${id}`),
      'diff-wide': `${pull}/compare?tableName=wide`,
      'diff-awkward': `${pull}/compare?tableName=samples`,
    });
    await gridRow(page, '5').click();
    await inspect(page, 'diff-row');
    await page.goto(`${pull}/compare?tableName=products`);
    await button(page, 'By column').click();
    await inspect(page, 'diff-columns');
    await button(page, 'Review changes').click();
    await inspect(page, 'review-dialog');
  });

  test('of settings', async ({ page, author }) => {
    await author.api('POST', '/databases', { name: 'empty' });
    await author.api('POST', '/organizations', { name: `${author.name}-group` });
    await author.api('POST', `/organizations/${author.name}-group/teams`, { name: 'editors' });
    await author.api('PUT', `/organizations/${author.name}-group/teams/editors/members/${author.name}`, {});
    const database = `/repositories/${author.name}/empty`;
    await author.api('PUT', `/databases/${author.name}/empty/collaborators/admin`, { role: 'write' });
    await author.api('PUT', `/databases/${author.name}/empty/branch-protections/main`, { required_approvals: 1 });
    await visit(page, {
      'new-database': '/profile/new-repository',
      empty: database,
      'database-settings': `${database}/settings`,
      collaborators: `${database}/settings/collaborators`,
      protections: `${database}/settings/branch-protections`,
      profile: '/settings/profile',
      tokens: '/settings/tokens',
      credentials: `/settings/credentials#${'a'.repeat(52)}`,
      organization: `/organizations/${author.name}-group/people`,
      teams: `/organizations/${author.name}-group/teams`,
      'organization-settings': `/organizations/${author.name}-group/settings`,
      organizations: '/settings/organizations',
      protection: `${database}/settings/branch-protections/main`,
    });
  });
});

test('a page runs no script but its own, and only an embedded one can be framed', async ({ page, faults }) => {
  const policyOf = async (path: string) => (await page.request.get(path)).headers()['content-security-policy'];
  expect(await policyOf('/oauth/authorize')).toContain("frame-ancestors 'none'");
  expect(await policyOf(`${DEMO}/embed/main`)).toContain('frame-ancestors *');
  await page.goto('/signin');
  await page.evaluate(() =>
    document.body.insertAdjacentHTML('beforeend', '<img src="data:," onerror="document.title = 1">'),
  );
  await expect.poll(() => faults.length).toBe(1);
  expect([faults.pop(), await page.title()]).toEqual([expect.stringContaining('script-src'), 'Sign in · Rowhouse']);
});

test('a chosen theme outlasts a reload', async ({ page }) => {
  const brightness = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
  await page.goto('/signin', { waitUntil: 'networkidle' });
  expect(await brightness()).toBe(255);
  await button(page, 'Dark').click();
  await page.reload();
  expect(await brightness()).toBeLessThan(40);
});
