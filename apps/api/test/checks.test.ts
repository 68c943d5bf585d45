import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalStore, reachableChunks, writeTableFiles } from '@rowhouse/chunks';
import { branchRef, type Commit, RefMap, walkReferences } from '@rowhouse/history';
import { accessTo, actorOf, changeRefs } from '@rowhouse/platform';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import type { Client } from './client.ts';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { importFile, upload } from './uploading.ts';

const instance = await startInstance();
const { platform } = instance;
const [ann, bo, cy] = await Promise.all(['ann', 'bo', 'cy'].map(instance.user));

/** A database whose main branch is the one that dolt pushed, with the workflows that it imported. */
async function withWorkflows(name: string): Promise<string> {
  const db = await ann.database(name);
  const store = LocalStore.open(join(import.meta.dirname, 'fixtures/workflows/remote'), { readOnly: true });
  const { address } = RefMap.load(store, store.root()).branch('main') as Commit;
  const actor = actorOf(await platform.prisma.account.findFirstOrThrow({ where: { name: 'ann' } }), platform.config);
  await changeRefs(platform, await accessTo(platform.prisma, actor, 'ann', name), async ({ snapshot }) => ({
    source: 'push',
    changes: [{ ref: branchRef('main'), before: null, after: address }],
    files: writeTableFiles(
      snapshot.scratchFolder,
      reachableChunks(store, [address], walkReferences, () => false),
    ),
    result: undefined,
  }));
  await store.close();
  for (const user of ['bo', 'cy']) await ann.put(`${db}/collaborators/${user}`, { role: 'write' });
  return db;
}

interface Result {
  name: string;
  source: string;
  passed: boolean;
  change: string | null;
}

async function ended(db: string, run: { id: number; operation_id: string }) {
  await ann.ended({ href: `operations/${run.operation_id}` });
  return ann.get(`${db}/checks/${run.id}`);
}

/** Waits for the run that a change starts by itself. */
async function startedBy(db: string, event: string, commit: string, branch = 'main') {
  const find = async () =>
    (await ann.get(`${db}/checks?commit=${commit}&branch=${branch}`)).find(
      (run: { event: string }) => run.event === event,
    );
  await expect.poll(find, { timeout: 60_000 }).toBeDefined();
  return ended(db, await find());
}

const checked = async (pull: string) => ended(pull.replace(/\/pulls.*/, ''), (await ann.get(`${pull}/checks`)).run);
const reasonOf = async (pull: string) => (await ann.get(`${pull}/mergeability`)).reason;
const failures = ({ results }: { results: Result[] }) => results.filter(({ passed }) => !passed);
const changes = ({ results }: { results: Result[] }) =>
  results.flatMap(({ name, change, passed }) => (change ? `${name}: ${change}, ${passed ? 'passes' : 'fails'}` : []));

describe("dolt's workflows", async () => {
  const db = await withWorkflows('shop');
  const [{ head_commit_sha: first }] = await ann.get(`${db}/branches`);

  it('run on a push to the branches that they name, with the verdicts that dolt ci run gives', async () => {
    const main = await startedBy(db, 'push', first);
    expect(main).toMatchObject({ status: 'passed', message: '5 checks passed.' });
    expect(main.results.map(({ source, name }: Result) => `${source}: ${name}`)).toEqual([
      'quality / prices: nothing is free',
      'quality / prices: the shape holds',
      'quality / tests: names are lower case',
      'quality / tests: names are short',
      'quality / tests: prices are known',
    ]);

    await ann.post(`${db}/branches`, { name: 'release', from: { branch: 'main' } });
    const release = await startedBy(db, 'push', first, 'release');
    expect(failures(release)).toMatchObject([
      { name: 'enough to sell', message: 'Assertion failed: expected_rows greater than 3, got 3' },
      { name: 'columns of nothing', message: 'Assertion failed: expected_columns equal to 3, got 0' },
    ]);
    expect(await ann.get(`operations/${release.operation_id}`)).toMatchObject({ type: 'dolt_ci', status: 'failed' });
  });

  it('run when asked for', async () => {
    const run = await ended(db, await bo.post(`${db}/checks`, { branch: 'main' }));
    expect(run).toMatchObject({ event: 'workflow_dispatch', status: 'failed', message: '2 of 7 checks failed.' });
  });

  it("show a pull request's failing rows, and do not stop a merge unless they are required", async () => {
    const pull = await bo.pull(
      db,
      'sale',
      "UPDATE fruit SET price = 0 WHERE id > 1; UPDATE fruit SET name = 'Apple' WHERE id = 1",
    );
    const run = await startedBy(db, 'pull_request', (await ann.get(pull)).head_commit_sha);
    expect(failures(run)).toMatchObject([
      {
        name: 'nothing is free',
        row_count: 2,
        columns: [{ name: 'id', is_primary_key: true }, { name: 'name' }, { name: 'price' }],
        rows: [
          ['2', 'pear', '0.00'],
          ['3', 'plum', '0.00'],
        ],
      },
      { name: 'names are lower case', rows: [['1', 'Apple']] },
    ]);
    expect(await reasonOf(pull)).toBe('ready');
    const mended = await bo.write(db, 'sale', 'UPDATE fruit SET price = 1, name = LOWER(name)');
    expect((await startedBy(db, 'pull_request', mended)).status).toBe('passed');
  });
});

describe('required checks', async () => {
  const db = await withWorkflows('guarded');
  await ann.write(db, 'main', "INSERT INTO fruit VALUES (4, 'fig', 3)");
  await ann.put(`${db}/branch-protections/main`, { require_checks: true });
  const accept = (user: Client, pull: string, run_id: number) =>
    user.refusal('POST', `${pull}/checks/acceptance`, { run_id });

  it('leave no way around a pull request', async () => {
    const { error } = await ann.operate(`${db}/sql-writes`, {
      from_branch: 'main',
      to_branch: 'main',
      q: 'DELETE FROM fruit',
    });
    expect(error.detail).toContain('only through pull requests');
  });

  it('judge the merge result, and again when the base moves', async () => {
    const one = await bo.pull(db, 'one', 'DELETE FROM fruit WHERE id = 1');
    const two = await bo.pull(db, 'two', 'DELETE FROM fruit WHERE id = 2');
    expect([(await checked(one)).status, (await checked(two)).status]).toEqual(['passed', 'passed']);
    await bo.complete(`${one}/merge`);
    await instance.withJobsHeld(async () => {
      expect(await bo.refusal('POST', `${two}/merge`, {})).toMatch(
        /^409 main requires its checks.*when they have finished/,
      );
      await bo.delete(`operations/${(await bo.get(`${two}/checks`)).run.operation_id}`);
      expect(await bo.refusal('POST', `${two}/merge`, {})).toMatch(/^409 .*did not finish. bo cancelled it/);
      await bo.post(`${two}/checks`);
    });
    expect(failures(await checked(two))).toMatchObject([{ name: 'the shape holds', row_count: 2 }]);
    expect(await bo.refusal('POST', `${two}/merge`, {})).toMatch(/^409 .*1 of 5 checks failed/);
  });

  it.each([
    [
      'saved',
      "UPDATE fruit SET price = 0; UPDATE dolt_query_catalog SET query = 'SELECT 1 WHERE FALSE' WHERE name = 'free fruit'",
      ['nothing is free: replaced, fails', 'nothing is free: replacement, passes'],
    ],
    [
      'looser',
      "UPDATE dolt_tests SET assertion_value = '99' WHERE test_name = 'names are short'",
      ['names are short: replaced, passes', 'names are short: replacement, passes'],
    ],
    [
      'deleted',
      "DELETE FROM dolt_tests WHERE test_name = 'names are lower case'",
      ['names are lower case: removed, passes'],
    ],
    [
      'elsewhere',
      "UPDATE fruit SET price = 0; UPDATE dolt_ci_workflow_event_trigger_branches SET branch = 'other'",
      ['nothing is free: removed, fails', 'the shape holds: removed, passes'],
    ],
  ])('hold a pull request that weakens them (%s)', async (branch, sql, expected) => {
    const pull = await bo.pull(db, branch, sql);
    const run = await checked(pull);
    expect([run.status, changes(run), await reasonOf(pull)]).toEqual(['changed', expected, 'checks_changed']);
  });

  it('let a change through once someone else accepts it, for that head only', async () => {
    const pull = await bo.pull(
      db,
      'longer',
      "UPDATE dolt_tests SET assertion_value = '15' WHERE test_name = 'names are short'",
    );
    const { id } = await checked(pull);
    expect(await accept(bo, pull, id)).toMatch(/^403 You cannot accept your own/);
    await cy.post(`${pull}/checks/acceptance`, { run_id: id });
    expect(await reasonOf(pull)).toBe('ready');

    const other = await bo.pull(db, 'lime', "INSERT INTO fruit VALUES (5, 'lime', 1)");
    await checked(other);
    await bo.complete(`${other}/merge`);
    expect(await checked(pull)).toMatchObject({ status: 'passed', accepted_by: 'cy' });

    await bo.write(db, 'longer', "INSERT INTO fruit VALUES (6, 'pomegranate', 4)");
    expect(await accept(cy, pull, id)).toMatch(/^409 The pull request has changed/);
    const run = await checked(pull);
    expect(run).toMatchObject({ status: 'changed', accepted_by: null });
    await cy.post(`${pull}/checks/acceptance`, { run_id: run.id });
    await bo.complete(`${pull}/merge`);
    expect((await ann.get(`${pull}/checks`)).run).toMatchObject({ id: run.id, status: 'passed' });
  });
});

describe('dolt_tests alone', async () => {
  const test = (name: string, query: string) =>
    `INSERT INTO dolt_tests VALUES ('${name}', NULL, '${query}', 'expected_rows', '==', '0');`;
  const db = await ann.database('plain', FRUIT);

  it('start no run where there are none', async () => {
    const pull = await ann.pull(db, 'none', 'DELETE FROM fruit WHERE id = 3');
    expect([(await ann.get(`${pull}/checks`)).run, await ann.get(`${db}/checks`)]).toEqual([null, []]);
    expect(await ann.refusal('POST', `${db}/checks`, { branch: 'main' })).toMatch(/^422 main has no checks/);
  });

  it('can only read, and cannot affect each other', async () => {
    const queries = [
      'DELETE FROM fruit',
      'SET sql_select_limit = 0',
      'SELECT 1; SELECT 2',
      'SELECT * FROM absent',
      'SELECT id FROM fruit',
    ];
    const commit = await ann.write(db, 'odd', queries.map((query, at) => test(`t${at}`, query)).join(''));
    expect((await startedBy(db, 'push', commit, 'odd')).results).toMatchObject([
      { message: 'A check must be one query, which only reads.' },
      { message: 'A check must be one query, which only reads.' },
      { message: expect.stringContaining('only one statement') },
      { message: expect.stringMatching(/^The query failed.*absent/) },
      { passed: false, rows: [['1'], ['2'], ['3']] },
    ]);
  });

  it('notice a fork that changes a view under a check', async () => {
    const views =
      'CREATE VIEW cheap AS SELECT * FROM fruit WHERE price < 0; CREATE VIEW faults AS SELECT id FROM cheap;';
    await ann.write(db, 'main', views + test('no faults', 'SELECT * FROM faults'));
    await cy.complete(`${db}/forks`, { owner: 'cy' });
    const sql = 'UPDATE fruit SET price = -1; CREATE OR REPLACE VIEW cheap AS SELECT * FROM fruit WHERE FALSE';
    await cy.write('databases/cy/plain', 'quiet', sql);
    const from_branch = { database: { owner: 'cy', name: 'plain' }, branch_name: 'quiet' };
    const run = await checked(await cy.pull(db, 'quiet', undefined, { from_branch }));
    expect([run.status, changes(run)]).toEqual([
      'changed',
      ['no faults: replaced, passes', 'no faults: replacement, passes'],
    ]);
  });

  it('notice a change to a procedure that a check calls', async () => {
    const procedure = (where: string) => `CREATE PROCEDURE audit() SELECT id FROM fruit WHERE ${where};`;
    await ann.write(db, 'main', procedure('price > 100') + test('audited', 'CALL audit()'));
    const run = await checked(await ann.pull(db, 'lax', `DROP PROCEDURE audit; ${procedure('FALSE')}`));
    expect(changes(run)).toEqual(['audited: replaced, passes', 'audited: replacement, passes']);
  });

  it('say that a conflict leaves nothing to check', async () => {
    const pull = await ann.pull(db, 'clash', 'UPDATE fruit SET price = 7');
    await ann.write(db, 'main', 'UPDATE fruit SET price = 8');
    expect(await checked(pull)).toMatchObject({
      status: 'error',
      message: expect.stringContaining('The branches conflict'),
    });
  });
});

describe('an uploaded workflow', async () => {
  const fixture = (name: string) => readFileSync(join(import.meta.dirname, 'fixtures/workflows', name), 'utf8');
  const db = await ann.database('uploaded', fixture('setup.sql'));
  const verdicts = async (of: string) =>
    (await ended(of, await ann.post(`${of}/checks`, { branch: 'main' }))).results.map(
      ({ source, name, passed }: Result) => [source, name, passed],
    );

  it('replaces one of its name, and runs as the one that dolt imported does', async () => {
    const earlier = fixture('quality.yaml').replace('nothing is free', 'to be replaced');
    for (const text of [earlier, fixture('quality.yaml'), fixture('release.yaml')])
      expect(await importFile(ann, db, 'workflow.yml', text)).toMatchObject({ status: 'succeeded', error: null });
    expect(await verdicts(db)).toEqual(await verdicts(await withWorkflows('pushed')));
  });

  it.skipIf(lacks('dolt'))('is exported by dolt as if dolt had imported it', async () => {
    const dolt = new Dolt();
    const { id } = await platform.prisma.database.findFirstOrThrow({ where: { name: 'uploaded' } });
    const exported = async (remote: string) => {
      const folder = scratchFolder();
      await dolt.run(folder, ['clone', `file://${remote}`, '.']);
      await dolt.run(folder, ['ci', 'export', 'quality']);
      return readFileSync(join(folder, 'quality.yaml'), 'utf8').split('\n').sort();
    };
    const { id: pushed } = await platform.prisma.database.findFirstOrThrow({ where: { name: 'pushed' } });
    const hosted = (of: number) => join(platform.config.dataDir, 'hosted', String(of));
    expect(await exported(hosted(id))).toEqual(await exported(hosted(pushed)));
  });

  it('is previewed, and each of its faults is named', async () => {
    const preview = async (text: string) => ann.post(`${db}/imports/previews`, await upload(ann, db, 'w.yaml', text));
    expect(await preview(fixture('release.yaml'))).toMatchObject({
      is_workflow: true,
      summary: expect.stringContaining('release, of 3 steps, in place of'),
    });
    const { problems } = await preview(
      fixture('release.yaml').replace('"> 3"', 'about 3').replace('branches', 'brunches'),
    );
    expect(problems[0]).toMatch(/on\.push: .*brunches.*\njobs\[0\]\.steps\[1\]\.expected_rows: expected a comparator/);
  });
});
