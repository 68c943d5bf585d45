import { chmodSync, existsSync, globSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  CHECKOUT,
  Dolt,
  freePort,
  InstalledInstance,
  lacks,
  runProgram,
  scratchFolder,
  startS3,
} from '@rowhouse/test-support';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';

const DB = '/databases/admin/notes';
const AWKWARD = 'It\'s "odd": \\ \u2028 😀\nNULL';
const backups = scratchFolder();
const instance = await InstalledInstance.install();

const admin = ({ dir }, ...words) => runProgram(join(CHECKOUT, 'bin/rowhouse'), ['admin', ...words, '--dir', dir]);
const write = (branch, q) => instance.operate(`${DB}/sql-writes`, { from_branch: 'main', to_branch: branch, q });
const count = async (from, ref) =>
  Number((await from.api('POST', `${DB}/sql`, { ref, q: 'SELECT COUNT(*) FROM t' })).rows[0][0]);
const filesIn = (folder, pattern) => globSync(pattern, { cwd: folder }).map((path) => join(folder, path));
const tableFiles = ({ dir }) => filesIn(dir, 'data/hosted/*/*').filter((path) => /[0-9a-v]{32}/.test(path));

/** Flips a bit, and gives what puts it back. */
function damage(path) {
  const bytes = readFileSync(path);
  writeFileSync(path, bytes.with(10, bytes[10] ^ 1));
  return () => writeFileSync(path, bytes);
}

beforeAll(async () => {
  await instance.start();
  await instance.api('POST', '/databases', { name: 'notes', visibility: 'public' });
  await write('main', 'CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, body longblob)');
  await write('proposal', "INSERT INTO t VALUES (1000000, 'proposed')");
  const branches = { from_branch: { branch_name: 'proposal' }, to_branch: { branch_name: 'main' } };
  await instance.api('POST', `${DB}/pulls`, { title: 'Propose', description: AWKWARD, ...branches });
});
afterAll(() => instance.stop());

it('backs up during writes, and restores in an empty folder', async () => {
  let acknowledged = 0;
  let writing = true;
  const writes = (async () => {
    for (; writing; acknowledged++) await write('main', "INSERT INTO t (body) VALUES ('more')");
  })();
  await admin(instance, 'backup', '--to', backups);
  const atLeast = acknowledged;
  await admin(instance, 'backup', '--to', backups);
  writing = false;
  await writes;

  const port = await freePort();
  const elsewhere = new InstalledInstance(scratchFolder(), port);
  expect(await admin(elsewhere, 'restore', '--from', backups)).toContain('Restored 1 database');
  await elsewhere.reinstall('--port', String(port));
  await elsewhere.start();
  onTestFinished(() => elsewhere.stop());
  expect(elsewhere.password).toBe(instance.password);
  expect(await count(elsewhere, 'main')).toBeGreaterThanOrEqual(atLeast);
  expect(await elsewhere.api('GET', `${DB}/pulls/1`)).toMatchObject({ state: 'open', description: AWKWARD });
  await elsewhere.operate(`${DB}/pulls/1/merge`);
  expect(await admin(elsewhere, 'doctor')).toContain('ok       admin/notes');
  if (lacks('dolt')) return;
  const dolt = new Dolt();
  await dolt.run(dolt.home, ['clone', `${elsewhere.url}/admin/notes`, 'clone']);
  await dolt.run(join(dolt.home, 'clone'), ['fsck']);
});

it("returns a deleted branch's space, and keeps an open pull request whole", async () => {
  const size = () => tableFiles(instance).reduce((sum, path) => sum + statSync(path).size, 0);
  const before = size();
  const many = 'WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900)';
  await write('bulky', `INSERT INTO t (body) ${many} SELECT RANDOM_BYTES(1024) FROM n`);
  const added = size() - before;
  await instance.api('DELETE', `${DB}/branches/bulky`);
  await admin(instance, 'gc', '--grace', '0');
  expect(size() - before).toBeLessThan(added / 10);
  expect(await instance.api('GET', `${DB}/pulls/1/diff`)).toMatchObject([{ table: 't', rows_added: 1 }]);
});

it('refuses a damaged backup untouched, mends it at the next backup, and keeps what a restore replaces', async () => {
  const own = scratchFolder();
  await admin(instance, 'backup', '--to', own);
  await expect(admin(instance, 'restore', '--from', own)).rejects.toThrow('Stop it first');
  await instance.stop();
  const data = tableFiles(instance);
  for (const pattern of ['catalogs/*', 'records/*', 'files/*']) {
    const mend = damage(filesIn(own, pattern)[0]);
    await expect(admin(instance, 'restore', '--from', own)).rejects.toThrow(/is damaged: .* has changed/);
    if (pattern !== 'files/*') mend();
  }
  expect(tableFiles(instance)).toEqual(data);

  await admin(instance, 'backup', '--to', own);
  // As a restore leaves it when it is killed between two moves.
  writeFileSync(join(instance.dir, 'data', '.restore-unfinished'), '');
  await expect(instance.start()).rejects.toThrow('was cut short');
  const [, replaced] = /before is in (.*)\. Delete/.exec(await admin(instance, 'restore', '--from', own));
  expect(existsSync(join(replaced, 'data', 'application'))).toBe(true);
  await instance.start();
  expect(await count(instance, 'proposal')).toBe(1);
});

it.skipIf(lacks('moto_server'))('backs up to a bucket, prunes it, and restores from it elsewhere', async () => {
  const s3 = await startS3();
  onTestFinished(() => s3.stop());
  const { ROWHOUSE_S3_BUCKET: bucket, ...access } = s3.env;
  // Programs do not inherit what a test adds to its environment.
  const variables = Object.entries(access).map(([name, value]) => `${name}=${value}`);
  const adminWithKeys = ({ dir }, ...words) =>
    runProgram('env', [...variables, join(CHECKOUT, 'bin/rowhouse'), 'admin', ...words, '--dir', dir]);
  const url = `s3://${bucket}/nightly`;
  await adminWithKeys(instance, 'backup', '--to', url);
  const again = await adminWithKeys(instance, 'backup', '--to', url, '--keep', '1');
  expect(again).toMatch(/ 0 \w+ of new files.\nDeleted 1 old backup/);
  const elsewhere = { dir: scratchFolder() };
  await adminWithKeys(elsewhere, 'restore', '--from', url);
  expect(await admin(elsewhere, 'doctor')).toContain('ok       admin/notes');
});

it('finds damaged data and exposed secrets', async () => {
  onTestFinished(damage(tableFiles(instance).toSorted((a, b) => statSync(b).size - statSync(a).size)[0]));
  chmodSync(join(instance.dir, '.secrets', 'signing_key.priv'), 0o644);
  await expect(admin(instance, 'doctor')).rejects.toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/PROBLEM {2}secrets[\s\S]*signing_key[\s\S]*PROBLEM {2}admin\/notes/),
  });
});

it('resets a password', async () => {
  const password = (await admin(instance, 'reset-password', 'admin')).trim();
  await expect(instance.api('GET', '/user')).rejects.toThrow('401');
  const headers = { authorization: `Basic ${btoa(`admin:${password}`)}` };
  expect((await fetch(`${instance.url}/api/v2/user`, { headers })).status).toBe(200);
});
