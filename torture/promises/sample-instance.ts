import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';
import { Ledger } from '../support/ledger.ts';
import { Site } from '../support/site.ts';
import { DB, KINDS, SiteUsers } from '../support/site-users.ts';

/** What a release answered about its sample, which every later one must answer too. */
export interface SampleAnswers {
  readonly authorization: string;
  readonly openPull: number;
  readonly answers: Readonly<Record<string, unknown>>;
}

const FORK = '/databases/admin/copy';
const QUERIES = [
  ...['fruit', 'sales', 'cheap', 'entries'].map((table) => `SELECT * FROM ${table}`),
  "SELECT with_tax(price), dolt_hashof_table('fruit') FROM fruit WHERE name = 'pear'",
  'CALL count_sales()',
];
const LISTS = [
  'branches',
  'tags',
  'commits?ref=main',
  'releases',
  'pulls?state=all',
  'issues',
  'collaborators',
  'branch-protections',
];

/** Without the site's address, which is new at each start. */
export async function answerOf(site: Site, authorization: string, path: string): Promise<unknown> {
  return JSON.parse(JSON.stringify(await site.api(authorization, 'GET', path)).replaceAll(site.url, ''));
}

/** Makes a small instance through its own API, and leaves its `data` folder and a `backup` in `folder`. */
export async function makeSample(folder: string): Promise<SampleAnswers> {
  await using site = await new Site(scratchFolder()).start();
  const users = await new SiteUsers(new Ledger(), new Random(1)).setUp(site);
  const { admin } = users;
  for (const kind of KINDS) {
    while ((await users.write(site, kind)).outcome !== 'acknowledged')
      assert.ok(users.ledger.failures.length < 20, `no ${kind} succeeds`);
  }
  const script = readFileSync(join(import.meta.dirname, 'sample.sql'), 'utf8');
  await site.operate(admin, `${DB}/sql-writes`, {
    from_branch: 'main',
    to_branch: 'main',
    q: script,
    message: 'Stock up',
  });
  await site.admin(['gc', '--grace', '0']).finished();
  await site.kill('SIGTERM');

  // Most of the journal is migrations. What follows this starts another, so the sample has both kinds of file.
  const engine = createEngine(openDataFolder(join(site.dataDir, 'application')));
  await engine.openSession({ database: 'rowhouse' }).query('CALL dolt_gc()');
  await engine.close();

  await site.start();
  const q = "UPDATE fruit SET price = 0.75 WHERE name = 'Pear'; INSERT INTO sales VALUES (1, 2.5)";
  await site.operate(admin, `${DB}/sql-writes`, { from_branch: 'main', to_branch: 'prices', q });
  const pull = { title: 'New prices', from_branch: { branch_name: 'prices' }, to_branch: { branch_name: 'main' } };
  const { pull_number: openPull } = await site.api<{ pull_number: number }>(admin, 'POST', `${DB}/pulls`, pull);
  await site.api(admin, 'POST', `${DB}/pulls/${openPull}/comments`, { body: 'Pears are dearer.' });
  await site.api(admin, 'POST', `${DB}/tags`, { name: 'v1', from: { branch: 'main' }, message: 'The first stock' });
  await site.operate(admin, `${DB}/forks`, { name: 'copy' });

  const paths = [
    ...['/user', '/users/reviewer', DB, FORK, `${FORK}/branches`],
    ...LISTS.map((list) => `${DB}/${list}`),
    ...['', '/comments', '/diff', '/diff/fruit'].map((part) => `${DB}/pulls/${openPull}${part}`),
    ...QUERIES.map((query) => `${DB}/sql?ref=main&binary=hex&q=${query}`),
  ];
  const answers: Record<string, unknown> = {};
  for (const path of paths) answers[path] = await answerOf(site, admin, path);
  await site.kill('SIGTERM');

  for (const part of ['data', 'backup']) rmSync(join(folder, part), { recursive: true, force: true });
  await site.admin(['backup', '--to', join(folder, 'backup')]).finished();
  cpSync(site.dataDir, join(folder, 'data'), { recursive: true, filter: (path) => basename(path) !== 'LOCK' });
  return { authorization: admin, openPull, answers };
}
