import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { importFile } from './uploading.ts';

const user = (await startInstance()).admin;

describe.each([
  {
    dialect: 'postgres',
    define: (rate: string) => `CREATE OR REPLACE FUNCTION taxed(amount numeric) RETURNS numeric AS $$
      BEGIN
        RETURN amount * ${rate};
      END $$ LANGUAGE plpgsql;
      UPDATE fruit SET note = name || '!' WHERE id = 1;`,
    query: "SELECT name || '', taxed(price)::int FROM fruit WHERE id = 2",
    check: 'SELECT id::text FROM fruit WHERE taxed(price) > 5',
  },
  {
    dialect: 'tsql',
    define: (rate: string) => `CREATE OR ALTER FUNCTION dbo.taxed(@amount decimal(6,2)) RETURNS decimal(6,2) AS
      BEGIN
        RETURN @amount * ${rate}
      END\nGO\nUPDATE fruit SET note = name + '!' WHERE id = 1`,
    query: 'SELECT TOP 1 [name], CAST(dbo.taxed(price) AS int) FROM fruit WHERE id = 2',
    check: 'SELECT [id] FROM fruit WHERE dbo.taxed(price) > 5',
  },
])('SQL in $dialect', async ({ dialect, define, query, check }) => {
  const db = await user.database(dialect, FRUIT);
  const write = (to_branch: string, q: string) =>
    user.complete(`${db}/sql-writes`, { from_branch: 'main', to_branch, q, dialect });

  it('defines a routine, which is listed, called and downloaded with', async () => {
    await write('main', define('2'));
    expect(await user.rows(db, 'SELECT note FROM fruit WHERE id = 1')).toEqual([['apple!']]);
    expect((await user.get(`${db}/tables`)).routines).toMatchObject([
      { dialect, kind: 'function', name: 'taxed', definition: expect.stringContaining('* 2') },
    ]);
    expect(await user.post(`${db}/sql`, { q: query, dialect })).toMatchObject({ message: '', rows: [['pear', '4']] });
    expect((await user.post(`${db}/sql`, { q: query })).status).toBe('error');
    expect((await user.post(`${db}/sql`, { q: define('3'), dialect })).status).toBe('not_workspace');
    expect((await user.send('GET', `${db}/sql.csv?${new URLSearchParams({ q: query, dialect })}`)).text).toMatch(
      /\npear,4\n$/,
    );
  });

  it('is kept by a dump, and can be uploaded under a line that names it', async () => {
    const copy = await user.database(`${dialect}-copy`);
    await importFile(user, copy, 'dump.sql', (await user.send('GET', `/csv/admin/${dialect}/main?format=sql`)).text);
    expect(await user.rows(copy, `-- dialect: ${dialect}\n${query}`)).toEqual([['pear', '4']]);
    expect((await importFile(user, copy, 'more.sql', `-- dialect: ${dialect}\n${define('3')}`)).error).toBeNull();
    expect(await user.rows(copy, `-- dialect: ${dialect}\n${query}`)).toEqual([['pear', '6']]);
  });

  it('is called by checks, which notice a pull request that changes it', async () => {
    const tests = [`-- dialect: ${dialect}\n${check}`, 'SELECT id FROM fruit WHERE taxed(price) > 5'];
    const rows = tests.map((q, at) => `('test ${at}', NULL, '${q}', 'expected_rows', '==', '0')`);
    await user.write(db, 'main', `INSERT INTO dolt_tests VALUES ${rows}`);
    await write('dearer', define('3'));
    const pull = await user.pull(db, 'dearer');
    expect(await user.get(`${pull}/diff`)).toMatchObject([{ table: 'rowhouse_routines', rows_modified: 1 }]);
    const { run } = await user.get(`${pull}/checks`);
    await user.ended({ href: `operations/${run.operation_id}` });
    const { results } = await user.get(`${db}/checks/${run.id}`);
    expect(results.map(({ change, rows }) => [change, rows])).toEqual(
      ['replaced', 'replacement', 'replaced', 'replacement'].map((change) => [change, [['2']]]),
    );
  });
});
