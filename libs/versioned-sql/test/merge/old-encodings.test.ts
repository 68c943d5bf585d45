import { join } from 'node:path';
import { Table } from '@rowhouse/history';
import { Encoding } from '@rowhouse/prolly';
import { Dolt, lacks } from '@rowhouse/test-support';
import { expect, it } from 'vitest';
import { lines, startDatabase, startEngine } from '../engines.ts';

const OLD = { text: Encoding.StringAddress, blob: Encoding.BytesAddress, json: Encoding.JsonAddress };

const items = Array.from({ length: 4000 }, (_, at) => ({ [`k${at % 7}`]: [at, { é: `text ${at}` }, []] }));
const SCRIPT = (name: string) => `
  CALL dolt_checkout('-b', '${name}', 'main');
  INSERT INTO t VALUES (1, '', '', '{}'), (2, repeat('é', 2000), repeat('b', 4001), '${JSON.stringify({ a: 1, items, z: 1 })}'),
    (3, repeat('t', 800000), repeat('b', 800001), '${JSON.stringify(items.slice(0, 300))}');
  CALL dolt_commit('-am', 'base'); CALL dolt_branch('${name}-other');
  UPDATE t SET words = 'ours' WHERE id = 2; CALL dolt_commit('-am', 'ours'); CALL dolt_checkout('${name}-other');
  UPDATE t SET bytes = 'theirs' WHERE id = 2; CALL dolt_commit('-am', 'theirs'); CALL dolt_checkout('${name}');
  CALL dolt_merge('${name}-other');`;

it.skipIf(lacks('dolt'))('writes and merges the long values of a Dolt 1.x table as dolt does', async () => {
  const first = await startDatabase('CREATE TABLE t (id int PRIMARY KEY, words longtext, bytes longblob, doc json)');
  const repository = first.source.repositories.find('db');
  const state = repository.latest.branch('main');
  const { schema } = state.working.table('t');
  const columns = schema.columns.map((column) => ({ ...column, encoding: OLD[column.type.kind] ?? column.encoding }));
  const working = state.working.withTable('t', Table.create(repository.store, { ...schema, columns }));
  repository.publish({ branches: [['main', { ...state, working }]] });
  await first.session.query(`CALL dolt_commit('-Am', 'old'); ${SCRIPT('rowhouse')}`);
  await first.engine.close();

  await new Dolt().sql(join(first.folder, 'db'), SCRIPT('dolt'));
  const session = startEngine(first.folder).engine.openSession();
  const hashOn = (branch: string) => lines(session, `USE \`db/${branch}\`; SELECT dolt_hashof_table('t')`);
  expect(await hashOn('rowhouse')).toEqual(await hashOn('dolt'));
  expect(await lines(session, `SELECT words, doc->>'$.items[3999].k2[1]."é"' FROM t WHERE id = 2`)).toEqual([
    'ours text 3999',
  ]);
});
