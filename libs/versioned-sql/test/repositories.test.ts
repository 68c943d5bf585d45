import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { MemoryStore } from '@rowhouse/chunks';
import { fsck, RefMap } from '@rowhouse/history';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it, vi } from 'vitest';
import { createEngine, initRepository, openSnapshotSource } from '../src/index.ts';
import { lines, startDatabase, startEngine } from './engines.ts';

const SHOP = `
  CREATE TABLE items (id int AUTO_INCREMENT PRIMARY KEY, name varchar(20) UNIQUE, notes text);
  INSERT INTO items (name, notes) VALUES ('pen', REPEAT('n', 5000)), ('ink', NULL);
  CREATE VIEW names AS SELECT name FROM items;
  CALL dolt_commit('-Am', 'Stock'); CALL dolt_tag('v1'); CALL dolt_branch('side');
  INSERT INTO items (name) VALUES ('uncommitted');`;

describe('a data folder', () => {
  it('holds every acknowledged write without being closed', async () => {
    const { folder } = await startDatabase(SHOP);
    const copy = scratchFolder();
    cpSync(folder, copy, { recursive: true });
    const session = startEngine(copy).engine.openSession({ database: 'DB/side' });
    await session.query("INSERT INTO items (name) VALUES ('later')");
    expect(await lines(session, 'SELECT id, name FROM items ORDER BY id')).toEqual(['1 pen', '2 ink', '4 later']);
    expect(await lines(session, 'SELECT name FROM db.names ORDER BY name')).toEqual(['ink', 'pen', 'uncommitted']);
  });

  it('acknowledges a write only once it is durable', async () => {
    const { source, session } = await startDatabase(SHOP);
    const { store } = source.repositories.find('db');
    for (const sql of ["DELETE FROM items WHERE name = 'ink'", "BEGIN; CALL dolt_tag('v2')"]) {
      vi.spyOn(store, 'flush').mockRejectedValueOnce(new Error('disk full'));
      await expect(session.query(sql)).rejects.toThrow('disk full');
    }
  });

  it('shows a database only once it is whole, and leaves nothing of one that failed', async () => {
    const { source, folder } = startEngine();
    const failing = source.repositories.add('half', async () => {
      expect(startEngine(folder).source.repositories.names()).toEqual([]);
      throw new Error('connection lost');
    });
    await expect(failing).rejects.toThrow('connection lost');
    expect(readdirSync(folder)).toEqual([]);
  });

  it.each(['merge', 'serial'] as const)('collects garbage beside %s transactions', async (transactions) => {
    const faults: unknown[] = [];
    const { source, session, connect, engine, folder } = await startDatabase(
      `CREATE TABLE t (id int PRIMARY KEY, notes longtext);
       INSERT INTO t WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 999) SELECT -i, HEX(RANDOM_BYTES(900)) FROM n`,
      { transactions, onBackgroundError: (error) => faults.push(error) },
    );
    const { store } = source.repositories.find('db');
    vi.spyOn(store, 'wantsCollection', 'get').mockReturnValue(true);
    const collect = vi.spyOn(store, 'collectGarbage');
    const collected = () => collect.mock.settledResults.filter(({ value }) => value?.bytesAfter).length;
    let rows = 0;
    // The same few long values come back after they have become garbage, and are then not written again.
    const write = async (id: number) => {
      const client = connect();
      for (let round = 0; collected() < 3 && round < 5000; round++) {
        await client.query(`BEGIN; REPLACE INTO t VALUES (${id}, REPEAT('${id}${round % 7}', 4500))`);
        await sleep(2);
        await client.query(`INSERT INTO t VALUES (${10 + rows++}, ''); COMMIT`);
        expect(await lines(client, `SELECT RIGHT(notes, 2) FROM t WHERE id = ${id}`)).toEqual([`${id}${round % 7}`]);
      }
    };
    await Promise.all([1, 2, 3].map(write));
    expect([collected() >= 3, faults]).toEqual([true, []]);
    expect(await lines(session, 'SELECT COUNT(*) FROM t WHERE id >= 10')).toEqual([String(rows)]);
    await engine.close();
    const reopened = startEngine(folder).source.repositories.find('db').store;
    expect(fsck(reopened, reopened.root()).problems).toEqual([]);
  });

  it('serves a folder that is itself a repository', async () => {
    const folder = join(scratchFolder(), 'solo');
    await initRepository(folder, { name: 'Author', email: 'author@example.test' }, 'trunk');
    const session = startEngine(folder).engine.openSession({ database: 'solo' });
    expect(await lines(session, 'SELECT active_branch(), committer FROM dolt_log')).toEqual(['trunk Author']);
    await expect(initRepository(folder, { name: 'A', email: 'a@example.test' })).rejects.toThrow(
      /already a repository/,
    );
  });

  it.each(['../outside', '.hidden', 'a@b', 'a\\b', 'trailing '])('refuses the database name "%s"', async (name) => {
    const { engine, folder } = startEngine(join(scratchFolder(), 'data'));
    await expect(engine.openSession().query(`CREATE DATABASE \`${name}\``)).rejects.toMatchObject({ code: 1102 });
    expect([readdirSync(folder), existsSync(join(folder, '../outside'))]).toEqual([[], false]);
  });

  it('tells a session that its database was dropped, and lets it use a new one of that name', async () => {
    const { session, connect } = await startDatabase(SHOP);
    const other = connect();
    await other.query('SELECT * FROM items');
    await session.query('DROP DATABASE db');
    await expect(other.query('SELECT * FROM items')).rejects.toMatchObject({ code: 1049 });
    await session.query('CREATE DATABASE db; CREATE TABLE db.items (id int PRIMARY KEY)');
    expect(await lines(other, 'SELECT * FROM items')).toEqual([]);
  });

  it('keeps what an open transaction reads through a garbage collection', async () => {
    const { source, session, connect } = await startDatabase(`${SHOP} UPDATE items SET notes = REPEAT('old', 5000)`);
    const reader = connect();
    await reader.query('BEGIN; SELECT id FROM items');
    await session.query("UPDATE items SET notes = ''");
    const repository = source.repositories.find('db');
    await repository.garbage.collect();
    expect(await lines(reader, 'SELECT DISTINCT LENGTH(notes) FROM items')).toEqual(['15000']);
    await reader.query("INSERT INTO items (notes) VALUES (REPEAT('new', 5000))");
    await expect(repository.garbage.collect()).rejects.toThrow(/uncommitted changes/);
    await reader.query('COMMIT');
    expect(fsck(repository.store, repository.store.root()).problems).toEqual([]);
  });
});

describe('a snapshot of any chunk store', () => {
  async function openShop(options: { revision?: string; writable?: boolean }) {
    const { store: disk } = (await startDatabase(SHOP)).source.repositories.find('db');
    const store = new MemoryStore(disk);
    const source = openSnapshotSource({ name: 'owner/shop', store, root: disk.root(), ...options });
    return { disk, store, source, session: createEngine(source).openSession({ database: 'owner/shop' }) };
  }

  it('reads any revision, and refuses every change', async () => {
    const { session, source, disk } = await openShop({ revision: 'v1' });
    expect(
      await lines(session, 'SELECT COUNT(*) FROM items UNION ALL SELECT COUNT(*) FROM `owner/shop/main`.items'),
    ).toEqual(['2', '3']);
    await session.query('USE `owner/shop/main`');
    const changes = [
      'DELETE FROM items',
      'DROP TABLE items',
      'DROP VIEW names',
      "INSERT INTO dolt_docs VALUES ('a', 'b')",
      'DELETE FROM dolt_workspace_items',
      "CALL dolt_commit('-am', 'x')",
      "CALL dolt_branch('b')",
      "CALL dolt_checkout('-b', 'b')",
      "CALL dolt_tag('t')",
      "CALL dolt_reset('--hard')",
    ];
    for (const sql of changes) await expect(session.query(sql), sql).rejects.toThrow(/read-only/);
    for (const sql of ['CREATE DATABASE other', 'DROP DATABASE `owner/shop`', "CALL dolt_undrop('x')"]) {
      await expect(session.query(sql), sql).rejects.toMatchObject({ code: 1235 });
    }
    expect(source.repository.latest.refs.address).toBe(disk.root());
  });

  it('hands its host the new root, having moved no ref', async () => {
    const { session, source, store, disk } = await openShop({ revision: 'side', writable: true });
    await session.query("DELETE FROM items; CALL dolt_commit('-am', 'Sold out')");
    expect(RefMap.load(store, source.repository.latest.refs.address).branch('side').message).toBe('Sold out');
    expect(RefMap.load(disk, disk.root()).branch('side').message).toBe('Stock');
  });
});

describe.skipIf(lacks('dolt'))('beside stock dolt', () => {
  it('takes turns with it on one repository, and refuses by name what it cannot edit', async () => {
    const dolt = new Dolt();
    const { engine, folder } = await startDatabase(SHOP);
    await engine.close();
    const repository = join(folder, 'db');
    await dolt.sql(
      repository,
      `INSERT INTO items (name) VALUES ('from dolt');
       CREATE TABLE places (id int PRIMARY KEY, p point NOT NULL SRID 0, SPATIAL KEY by_place (p));
       CREATE TABLE words (w varchar(9) COLLATE utf8mb4_tr_0900_ai_ci PRIMARY KEY);
       CREATE TABLE posts (id int PRIMARY KEY, body varchar(99), FULLTEXT KEY by_word (body));
       CREATE TABLE sums (id int PRIMARY KEY, a int); CREATE INDEX doubled ON sums ((a * 2));
       INSERT INTO places VALUES (1, POINT(1, 2)); INSERT INTO words VALUES ('ı'); INSERT INTO sums VALUES (1, 1);
       CALL dolt_commit('-Am', 'By dolt');`,
    );

    const second = startEngine(folder);
    const session = second.engine.openSession({ database: 'db' });
    expect(
      await lines(session, 'SELECT w, (SELECT COUNT(p) FROM places), (SELECT MAX(id) FROM items) FROM words'),
    ).toEqual(['ı 1 4']);
    await expect(session.query('DELETE FROM places')).rejects.toThrow(
      /table places, because it has the spatial index by_place/,
    );
    await expect(session.query("INSERT INTO words VALUES ('i')")).rejects.toThrow(/collation utf8mb4_tr_0900_ai_ci/);
    await expect(session.query('ALTER TABLE posts ADD extra int')).rejects.toThrow(/FULLTEXT index by_word/);
    await session.query("ALTER TABLE posts DROP KEY by_word; INSERT INTO posts VALUES (1, 'now editable')");
    expect(await lines(session, "SELECT status FROM dolt_status WHERE table_name LIKE '%fts%'")).toEqual(
      new Array(5).fill('deleted'),
    );
    await session.query(`ALTER TABLE places DROP KEY by_place; DELETE FROM places; INSERT INTO sums VALUES (2, 21);
      UPDATE items SET name = 'quill' WHERE id = 1; CALL dolt_commit('-am', 'By Rowhouse'); CALL dolt_gc('--full')`);
    await second.engine.close();

    expect(await dolt.run(repository, ['fsck'])).toMatch(/No problems found/);
    const query = `SELECT (SELECT LENGTH(notes) FROM items AS OF 'HEAD' WHERE name = 'quill') AS notes, (SELECT COUNT(*) FROM names) AS names,
      (SELECT id FROM sums WHERE a * 2 = 42) AS sum, (SELECT COUNT(*) FROM dolt_status) AS dirty`;
    expect(await dolt.query(repository, query)).toEqual([{ notes: 5000, names: 4, sum: 2, dirty: 0 }]);
  });
});
