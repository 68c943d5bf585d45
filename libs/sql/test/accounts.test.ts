import { createHash, randomBytes } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { Accounts, Engine, MemorySource } from '../src/index.ts';

async function start(script, store) {
  const accounts = new Accounts({ store });
  const engine = new Engine({ source: new MemorySource(), accounts });
  const signIn = (user) => engine.openSession({ user, access: accounts.accessFor(accounts.match(user, 'localhost')) });
  const root = signIn('root');
  await root.query(
    `CREATE DATABASE shop; CREATE DATABASE vault; CREATE TABLE shop.items (a INT); CREATE TABLE shop.wages (a INT); ${script}`,
  );
  return { accounts, root, signIn };
}

const column = async (session, sql) => (await session.query(sql)).rows.map(([value]) => value);
const refused = (session, sql, code) => expect(session.query(sql), sql).rejects.toMatchObject({ code });

describe('signing in', () => {
  it('checks passwords under both plugins', async () => {
    const { accounts } = await start(
      `CREATE USER n IDENTIFIED BY 'sécret', s IDENTIFIED WITH caching_sha2_password BY 'sécret'`,
    );
    for (const user of ['n', 's']) {
      const account = accounts.match(user, '10.0.0.1');
      expect(['sécret', 'secret', ''].map((password) => accounts.verifyPassword(account, password))).toEqual([
        true,
        false,
        false,
      ]);
    }
    const sha1 = (...parts) => createHash('sha1').update(Buffer.concat(parts)).digest();
    const nonce = randomBytes(20);
    const hashed = sha1(Buffer.from('sécret'));
    const scramble = sha1(nonce, sha1(hashed)).map((byte, at) => byte ^ hashed[at]);
    const account = accounts.match('n', 'localhost');
    expect(accounts.verifyScramble(account, nonce, scramble)).toBe(true);
    expect(accounts.verifyScramble(account, randomBytes(20), scramble)).toBe(false);
    expect(accounts.verifyScramble(account, nonce, Buffer.alloc(0))).toBe(false);
  });

  it("takes a hash made by MariaDB's PASSWORD('abc')", async () => {
    const { accounts } = await start(
      "CREATE USER u IDENTIFIED WITH mysql_native_password AS '*0D3CED9BEC10A777AEC23CCC353A8C08A633045E'",
    );
    expect(accounts.verifyPassword(accounts.match('u', 'localhost'), 'abc')).toBe(true);
  });

  it('picks the most exact host', async () => {
    const { accounts } = await start("CREATE USER u, u@'10.0.%', u@10.0.0.7, u@localhost");
    const hosts = ['10.0.0.7', '10.0.1.1', '192.0.2.1', '::ffff:127.0.0.1'].map(
      (address) => accounts.match('u', address).host,
    );
    expect(hosts).toEqual(['10.0.0.7', '10.0.%', '%', 'localhost']);
    expect(accounts.match('root', '192.0.2.1')).toBeUndefined();
  });
});

describe('privileges', () => {
  it('hide all that is not granted', async () => {
    const { signIn } = await start('CREATE USER u; GRANT SELECT ON shop.items TO u');
    const user = signIn('u');
    expect(await column(user, 'SHOW DATABASES')).toEqual(['information_schema', 'mysql', 'shop']);
    expect(await column(user, 'SHOW TABLES FROM shop')).toEqual(['items']);
    expect(
      await column(user, "SELECT table_name FROM information_schema.columns WHERE table_schema IN ('shop', 'vault')"),
    ).toEqual(['items']);
    expect(await column(user, 'SELECT user FROM mysql.user')).toEqual(['u']);
    expect(await column(user, 'SELECT user FROM information_schema.processlist')).toEqual(['u']);
    for (const sql of [
      'SELECT * FROM shop.wages',
      'DESCRIBE shop.wages',
      'SHOW CREATE TABLE shop.wages',
      'DROP TABLE shop.items',
      'TRUNCATE shop.items',
      'ALTER TABLE shop.items ADD b INT',
      'RENAME TABLE shop.items TO shop.x',
      'CREATE TABLE shop.x (a INT)',
      'CREATE VIEW shop.v AS SELECT 1',
    ])
      await refused(user, sql, 1142);
    for (const sql of ['USE vault', 'DROP DATABASE shop', 'CREATE DATABASE mine']) await refused(user, sql, 1044);
    for (const sql of [
      'CREATE USER v',
      "SET PASSWORD FOR root@localhost = 'x'",
      'SHOW GRANTS FOR root@localhost',
      'GRANT root@localhost TO u',
    ])
      await refused(user, sql, 1227);
  });

  it("are lent by a view, unless it asks for its reader's own", async () => {
    const { signIn } =
      await start(`USE shop; CREATE VIEW lends AS SELECT * FROM wages; CREATE SQL SECURITY INVOKER VIEW old AS SELECT * FROM wages;
      RENAME TABLE old TO keeps; CREATE USER u; GRANT SELECT ON lends TO u; GRANT SELECT ON keeps TO u`);
    expect(await column(signIn('u'), 'SELECT COUNT(*) FROM shop.lends')).toEqual([0]);
    await refused(signIn('u'), 'SELECT COUNT(*) FROM shop.keeps', 1142);
  });

  it('reach a session through nested roles, and leave it at once', async () => {
    const { root, signIn } = await start(
      'CREATE USER u; CREATE ROLE reader, staff; GRANT SELECT ON `sh%`.* TO reader; GRANT reader TO staff; GRANT staff TO u',
    );
    const user = signIn('u');
    expect(await column(user, 'SELECT COUNT(*) FROM shop.wages')).toEqual([0]);
    await refused(root, 'GRANT staff TO reader', 4027);
    await root.query('DROP ROLE reader');
    await refused(user, 'SELECT COUNT(*) FROM shop.wages', 1044);
  });

  it('are passed on only as far as they are held', async () => {
    const { signIn } = await start(
      'CREATE USER u, v; GRANT SELECT ON shop.* TO u WITH GRANT OPTION; GRANT SELECT ON `a_`.* TO u WITH GRANT OPTION',
    );
    const user = signIn('u');
    await user.query('GRANT SELECT ON shop.items TO v');
    await refused(user, 'GRANT INSERT ON shop.items TO v', 1142);
    await refused(user, 'GRANT SELECT ON `a%`.* TO v', 1227);
    await refused(signIn('v'), 'GRANT SELECT ON shop.items TO u', 1142);
  });

  it('are listed as the statements that would grant them', async () => {
    const { root } =
      await start(`CREATE USER u; CREATE ROLE r; GRANT r TO u; GRANT ALL ON shop.* TO u WITH GRANT OPTION;
      GRANT INSERT, SELECT, DELETE ON vault.t TO u; REVOKE DELETE ON vault.t FROM u`);
    expect(await column(root, 'SHOW GRANTS FOR u')).toEqual([
      'GRANT USAGE ON *.* TO `u`@`%`',
      'GRANT ALL PRIVILEGES ON `shop`.* TO `u`@`%` WITH GRANT OPTION',
      'GRANT SELECT, INSERT ON `vault`.`t` TO `u`@`%`',
      'GRANT `r`@`%` TO `u`@`%`',
    ]);
    await refused(root, 'GRANT SUPER ON shop.* TO u', 1221);
    await refused(root, 'GRANT SELECT ON shop.* TO nobody', 1410);
    await refused(root, 'REVOKE SELECT ON other.* FROM u', 1141);
  });
});

it('changes accounts only once they are saved, and all or none', async () => {
  let saved = '';
  let full = false;
  const store = {
    load: () => (saved ? JSON.parse(saved) : undefined),
    save(records) {
      if (full) throw new Error('disk full');
      saved = JSON.stringify(records);
    },
  };
  const { accounts, root } = await start("CREATE USER a IDENTIFIED BY 'secret'; RENAME USER a TO b", store);
  await refused(root, 'CREATE USER c, b', 1396);
  full = true;
  await expect(root.query('DROP USER b')).rejects.toThrow('disk full');
  expect(accounts.list().map(({ user }) => user)).toEqual(['root', 'b']);
  expect(new Accounts({ store }).list()).toEqual(accounts.list());
  expect(saved).not.toContain('secret');
});
