import { hash } from 'node:crypto';
import {
  appendFileSync,
  cpSync,
  globSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { crc32c } from '@node-rs/crc32';
import { JOURNAL_NAME, LocalStore } from '@rowhouse/chunks';
import { startSqlServer } from '@rowhouse/db';
import { RefMap, writeWorkingSet } from '@rowhouse/history';
import { restoreInstance } from '@rowhouse/standalone/restore';
import { CHECKOUT, scratchFolder } from '@rowhouse/test-support';
import { createEngine, openDataFolder } from '@rowhouse/versioned-sql';
import { describe, expect, it } from 'vitest';
import { answerOf } from './promises/sample-instance.ts';
import { doltFsck } from './support/dolt-fsck.ts';
import { PASSWORD, SECRETS, Site } from './support/site.ts';
import { DB } from './support/site-users.ts';

const RELEASES = join(import.meta.dirname, 'promises/fixtures');
const RECORDS = 'data/application/rowhouse/.dolt/noms';

function copyOf(release) {
  const dir = scratchFolder();
  cpSync(join(RELEASES, release), dir, { recursive: true });
  return dir;
}

async function query(dir, sql) {
  const engine = createEngine(openDataFolder(join(dir, 'data/application')));
  return (
    await engine
      .openSession({ database: 'rowhouse' })
      .query(sql)
      .finally(() => engine.close())
  ).rows;
}

describe.each(readdirSync(RELEASES))('what release %s stored', (release) => {
  const { authorization, openPull, answers } = JSON.parse(
    readFileSync(join(RELEASES, release, 'answers.json'), 'utf8'),
  );

  it('opens, gives the same answers, and takes more work', async () => {
    await using site = await new Site(copyOf(release)).start();
    for (const [path, answer] of Object.entries(answers))
      expect(await answerOf(site, authorization, path), path).toMatchObject(answer);
    await site.operate(`Basic ${btoa(`reviewer:${PASSWORD}`)}`, `${DB}/pulls/${openPull}/merge`);
    await site.operate(authorization, `${DB}/sql-writes`, {
      from_branch: 'main',
      to_branch: 'main',
      q: 'INSERT INTO sales VALUES (1, 6.1)',
    });
    const { rows } = await answerOf(site, authorization, `${DB}/sql?ref=main&q=SELECT amount FROM sales ORDER BY 1`);
    expect(rows.flat()).toEqual(['0.1', '0.1', '3', '7']);
    await doltFsck(join(site.dataDir, 'hosted/1'));
  });

  it('is restored from its backup', async () => {
    const [original, restored] = [copyOf(release), scratchFolder()];
    await restoreInstance(restored, SECRETS, { from: join(original, 'backup') });
    const sql = 'SELECT root, (SELECT GROUP_CONCAT(title ORDER BY id) FROM Pull) FROM Store ORDER BY databaseId';
    expect(await query(restored, sql)).toEqual(await query(original, sql));
    expect(await new Site(restored).admin(['doctor']).finished()).toMatch(/ok +admin\/d\nok +admin\/copy/);
  });
});

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path)));
}

describe('data in a newer format is refused, and left as it is:', () => {
  const open = (dir) => query(dir, 'INSERT INTO Migration VALUES (1, 1)');

  it.each([
    [
      'records',
      (dir) => query(dir, "INSERT INTO Migration VALUES ('9999-later.sql', 1)"),
      (dir) => new Site(dir).start(),
    ],
    [
      'a manifest',
      (dir) => {
        edit(join(dir, RECORDS, 'manifest'), (text) => `6${text.subarray(1)}`);
        writeFileSync(join(dir, RECORDS, 'rowhouse-tmp-needed-later'), 'text');
      },
      open,
    ],
    [
      'a journal',
      (dir) => {
        const entry = Buffer.of(0, 0, 0, 10, 1, 9, 0, 0, 0, 0);
        entry.writeUInt32BE(crc32c(entry.subarray(0, 6)), 6);
        edit(join(dir, RECORDS, JOURNAL_NAME), (bytes) => Buffer.concat([entry, bytes]));
      },
      open,
    ],
    [
      'an archive',
      (dir) => {
        const archive = readFileSync(join(CHECKOUT, 'libs/chunks/test/fixtures/notes.darc'));
        writeFileSync(
          join(dir, RECORDS, `${'1'.repeat(32)}.darc`),
          archive.fill(4, archive.length - 8, archive.length - 7),
        );
        appendFileSync(join(dir, RECORDS, 'manifest'), `:${'1'.repeat(32)}:1`);
      },
      open,
    ],
    [
      'tables',
      async (dir) => {
        const store = LocalStore.open(join(dir, RECORDS));
        const refs = RefMap.load(store, store.root());
        const chunk = Buffer.from(store.get(refs.workingSet('main').working));
        chunk[chunk.indexOf(Buffer.of(7, 0, 0, 0, 0, 0, 0, 0))] = 8;
        const root = store.put(chunk);
        store.commit(
          refs.with([['workingSets/heads/main', writeWorkingSet(store, { working: root, staged: root })]]).address,
          refs.address,
        );
        await store.close();
      },
      open,
    ],
    [
      "the SQL server's accounts",
      (dir) => {
        mkdirSync(join(dir, 'data/application/.rowhouse'), { recursive: true });
        writeFileSync(join(dir, 'data/application/.rowhouse/accounts.json'), '{"format": 2}');
      },
      (dir) =>
        startSqlServer(
          { dataDir: join(dir, 'data/application'), host: '127.0.0.1', port: 0, user: 'root', password: '' },
          () => {},
        ),
    ],
    [
      'a backup',
      (dir) => {
        const [catalog] = globSync(join(dir, 'backup/catalogs/*'));
        const text = JSON.stringify({ ...JSON.parse(readFileSync(catalog, 'utf8').split('\n')[1]), format: 99 });
        writeFileSync(catalog, `${hash('sha256', text)}\n${text}\n`);
      },
      (dir) => restoreInstance(dir, SECRETS, { from: join(dir, 'backup') }),
    ],
  ])('%s', async (_, makeNewer, use) => {
    const dir = copyOf(readdirSync(RELEASES)[0]);
    const contents = () =>
      readdirSync(dir, { recursive: true })
        .filter((name) => !/^run\/|LOCK$/.test(name) && statSync(join(dir, name)).isFile())
        .map((name) => [name, hash('sha256', readFileSync(join(dir, name)))]);
    await makeNewer(dir);
    const before = contents();
    await expect(use(dir)).rejects.toThrow(/Upgrade/);
    expect(contents()).toEqual(before);
  });
});
