import { join } from 'node:path';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';

describe.skipIf(lacks('dolt'))('stock dolt', async () => {
  const { admin: user, platform } = await startInstance();

  it('clones what the API wrote, finds it sound, merges it alike, and reads its CSV back unchanged', async () => {
    const awkward = `INSERT INTO fruit VALUES (4, 'a,"b"', NULL, ' '), (5, '=1+1', -1, '\\nx')`;
    const db = await user.database('shop', `${FRUIT} ${awkward}`);
    const pull = await user.pull(
      db,
      'topic',
      "UPDATE fruit SET name = 'Apple' WHERE id = 1; ALTER TABLE fruit ADD size INT DEFAULT 3",
    );
    const base = await user.write(db, 'main', 'UPDATE fruit SET price = 9 WHERE id = 1');
    await user.complete(`${pull}/merge`);
    await user.post(`${db}/releases`, { tag: 'v1', title: 'One', create_tag_if_not_exists: true });
    await user.post(`${db}/workspaces`, { branch: 'main' });

    const dolt = new Dolt();
    const { id } = await platform.prisma.database.findFirstOrThrow();
    const folder = scratchFolder();
    await dolt.run(folder, ['clone', `file://${(await platform.hosted.snapshot(id)).folder}`, 'shop']);
    const clone = join(folder, 'shop');
    await dolt.run(clone, ['fsck']);
    const { text: csv } = await user.send('GET', '/csv/admin/shop/v1/fruit');
    await dolt.run(clone, ['table', 'import', '-r', '--file-type', 'csv', 'fruit'], { input: csv });
    const hashOf = "SELECT dolt_hashof_table('fruit') AS hash";
    const script = `${hashOf}; CALL dolt_reset('--hard', '${base}'); CALL dolt_merge('origin/topic'); ${hashOf}`;
    const output = await dolt.run(clone, ['sql', '-r', 'csv', '-q', script]);
    const [[ours]] = await user.rows(db, hashOf);
    expect(output.match(/^\w{32}$/gm)).toEqual([ours, ours]);
  });
});
