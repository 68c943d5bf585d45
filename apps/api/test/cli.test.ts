import { text } from 'node:stream/consumers';
import { scratchFolder } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { Rowhouse } from '../../cli/test/rowhouse.ts';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

const { admin: user, url } = await startInstance();
const rowhouse = new Rowhouse();

it('takes a pull request from `rowhouse pr create` to `merge`, signed in by key or by token', async () => {
  const db = await user.database('shop', FRUIT, { visibility: 'private' });
  await user.write(
    db,
    'fix',
    "UPDATE fruit SET note = CONCAT(CHAR(27), '[2J') WHERE id = 1; DELETE FROM fruit WHERE id = 3",
  );
  const folder = scratchFolder();
  const run = rowhouse.in(folder);
  const remote = ['-R', `${url}/admin/shop`];
  await expect(run('pr', 'merge', '1', ...remote)).rejects.toThrow(/Sign in first.*rowhouse login/);
  await user.post('credentials', { public_key: (await run('creds', 'new')).trim().slice(-52) });

  expect(await run('pr', 'create', '-t', 'Mend', '-H', 'fix', ...remote)).toBe(
    `${url}/repositories/admin/shop/pulls/1\n`,
  );
  expect(await run('pr', 'list', ...remote)).toContain('| 1 | Mend  | fix -> main | admin  | open  |');
  expect(await run('pr', 'view', '1', ...remote)).toMatch(/0 added, 1 deleted, 1 modified.*can be merged/s);
  expect((await run('pr', 'diff', '1', ...remote)).split('\n').slice(4, 7)).toEqual([
    '| < | 1  | apple | 1.50  | NULL    |',
    '| > | 1  | apple | 1.50  | \\x1b[2J |',
    '| - | 3  | plum  | 0.25  | ripe    |',
  ]);

  const ROWHOUSE_TOKEN = (await user.post('tokens', { name: 'cli' })).token;
  const merged = await text(
    new Rowhouse().start(folder, ['pr', 'merge', '1', '--squash', ...remote], { ROWHOUSE_TOKEN }).stdout,
  );
  expect(merged).toBe(`Merged as ${(await user.get(`${db}/commits/main`)).sha}.\n`);
});
