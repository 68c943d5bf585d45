import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { startJobs } from '@rowhouse/jobs';
import { queueDueMirrors } from '@rowhouse/platform';
import { examine } from '@rowhouse/platform/admin';
import { freePort } from '@rowhouse/test-support';
import { afterAll, afterEach, expect, it } from 'vitest';
import { SigningKey } from '../../../libs/remotes/src/index.ts';
import { createRemote } from '../../remote/src/index.ts';
import { openFrontDoor } from '../../standalone/src/front-door.ts';
import { FRUIT } from './fruit.ts';
import { PASSWORD, startInstance } from './instance.ts';

const [here, there] = await Promise.all([
  startInstance({ ROWHOUSE_OUTBOUND_ALLOW: '127.0.0.1', ROWHOUSE_DATABASE_MB: '1', ROWHOUSE_JOB_MAX_ATTEMPTS: '1' }),
  startInstance(),
]);
const [me, them] = [here.admin, there.admin];

/** Sees each request to the other Rowhouse first, and says whether it has answered it. */
let meddle = () => false;
const remote = createRemote(there.platform);
const handle = (request, response) => meddle(request, response) || remote.handle(request, response);
const door = await openFrontDoor('127.0.0.1', 0, { http1: handle, http2: handle });
const urlOf = (name) => `http://127.0.0.1:${door.port}/admin/${name}`;

/** A loopback address that is not allowed. */
const forbidden = { host: `127.0.0.2:${await freePort()}`, connections: 0 };
const trap = createServer((_, response) => response.end()).on('connection', () => forbidden.connections++);
await once(trap.listen(Number(forbidden.host.split(':')[1]), '127.0.0.2'), 'listening');

afterEach(() => {
  meddle = () => false;
});
afterAll(async () => {
  trap.close();
  await door.close(0);
  await remote.close();
});

const lastUpdate = async (db) => me.ended({ href: `operations/${(await me.get(`${db}/mirror`)).last_update.id}` });
const update = async (db) => (await me.complete(`${db}/mirror/updates`)).message;
const refs = async (client, db) =>
  Object.fromEntries((await client.all(`${db}/branches`)).map(({ name, head_commit_sha }) => [name, head_commit_sha]));

let made = 0;
async function mirrorOf(name, more = {}) {
  const db = await me.database(`copy${++made}`, undefined, { mirror: { url: urlOf(name), ...more } });
  return { db, first: await lastUpdate(db) };
}

const shop = await them.database('shop', FRUIT);

it('copies branches, tags and history from another Rowhouse, and then follows it', async () => {
  const source = await them.database('followed', FRUIT);
  for (const branch of ['gone', 'rewritten']) await them.write(source, branch, 'DELETE FROM fruit WHERE id = 1');
  await them.post(`${source}/releases`, { tag: 'v1', title: 'One', create_tag_if_not_exists: true });
  const { db, first } = await mirrorOf('followed');
  expect(first).toMatchObject({ status: 'succeeded', result: { message: 'Updated 4 branches and tags.' } });
  const log = 'SELECT commit_hash, message FROM dolt_log';
  expect(await me.rows(db, log, 'v1')).toEqual(await them.rows(source, log, 'v1'));
  expect(await update(db)).toBe('Already up to date.');

  for (const branch of ['gone', 'rewritten']) await them.delete(`${source}/branches/${branch}`);
  await them.write(source, 'rewritten', 'DELETE FROM fruit WHERE id = 2');
  await them.write(source, 'main', "UPDATE fruit SET name = 'quince' WHERE id = 3");
  expect(await update(db)).toBe('Updated 3 branches and tags.');
  const theirs = await refs(them, source);
  expect(Object.values(theirs)).toEqual(Array(2).fill(expect.stringMatching(/^\w{32}$/)));
  expect(await refs(me, db)).toEqual(theirs);
  expect(await me.rows(db, 'SELECT name FROM fruit WHERE id = 3')).toEqual([['quince']]);
  expect(await Array.fromAsync(examine(here.platform))).toContainEqual({ subject: `admin/copy${made}`, problems: [] });
});

it('never drops a commit that was made here', async () => {
  const source = await them.database('busy', FRUIT);
  for (const branch of ['ahead', 'deleted']) await them.write(source, branch, 'DELETE FROM fruit WHERE id = 1');
  const { db } = await mirrorOf('busy');
  for (const branch of ['main', 'ahead', 'deleted', 'own']) await me.write(db, branch, 'UPDATE fruit SET note = name');
  const before = await refs(me, db);
  await them.write(source, 'main', 'DELETE FROM fruit WHERE id = 3');
  await them.delete(`${source}/branches/deleted`);
  for (const _ of ['first', 'again'])
    expect(await update(db)).toBe('Changed both here and on the remote, and so left alone: main.');
  expect(await refs(me, db)).toEqual(before);
});

it('is held to branch protection and to the quota, as a push is', async () => {
  const source = await them.database('growing', FRUIT);
  const { db } = await mirrorOf('growing');
  const before = await refs(me, db);
  await me.put(`${db}/branch-protections/main`, { require_pull_request: true });
  await them.write(source, 'main', 'CREATE TABLE bulk (body BLOB)');
  expect((await me.operate(`${db}/mirror/updates`)).error.detail).toMatch(/branch main .* is protected/);
  await me.delete(`${db}/branch-protections/main`);
  const many = 'WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 600)';
  await them.write(
    source,
    'main',
    `INSERT INTO bulk ${many} SELECT RANDOM_BYTES(1024) FROM n, (SELECT 1 UNION SELECT 2) x`,
  );
  expect((await me.operate(`${db}/mirror/updates`)).error.detail).toMatch(/past the limit of 1 MB/);
  expect(await refs(me, db)).toEqual(before);
  expect(await here.platform.prisma.upload.count()).toBe(0);
  expect(readdirSync(here.platform.hosted.scratchFolder)).toEqual([]);
});

it('signs in with a password or a dolt key, which it never shows or hands to another host', async () => {
  await them.database('secret', FRUIT, { visibility: 'private' });
  const { db, first } = await mirrorOf('secret');
  expect(first.error.detail).toMatch(/Check the mirror's URL and credentials/);
  const key = SigningKey.generate();
  await them.post('credentials', { public_key: key.publicKey });
  for (const credentials of [{ key: key.toFileText() }, { user: 'admin', password: PASSWORD }, undefined]) {
    const saved = await me.put(`${db}/mirror`, { url: urlOf('secret'), credentials });
    expect(saved.has_credentials).toBe(true);
    expect((await lastUpdate(db)).status).toBe('succeeded');
    const { mirror, job } = here.platform.prisma;
    expect(JSON.stringify([saved, await mirror.findMany(), await job.findMany()])).not.toContain(PASSWORD);
  }
  const elsewhere = await me.put(`${db}/mirror`, { url: `${there.url}/admin/secret` });
  expect(elsewhere.has_credentials).toBe(false);
  expect((await lastUpdate(db)).error.detail).toMatch(/is not answering as a remote/);
});

it('updates on a schedule, once however many runners look, until it is removed', async () => {
  const source = await them.database('hourly', FRUIT);
  const { db } = await mirrorOf('hourly', { interval_minutes: 60 });
  const commit = await them.write(source, 'main', 'DELETE FROM fruit');
  const jobsAfter = async (minutes) => {
    const now = Date.now() + minutes * 60_000;
    await Promise.all([queueDueMirrors(here.platform, now), queueDueMirrors(here.platform, now)]);
    return (await me.all(`${db}/operations`)).length;
  };
  expect([await jobsAfter(50), await jobsAfter(61)]).toEqual([1, 2]);
  await lastUpdate(db);
  await me.delete(`${db}/mirror`);
  expect([await jobsAfter(500), await me.get(`${db}/mirror`), await refs(me, db)]).toEqual([2, null, { main: commit }]);
});

it.each([
  ['file:///srv/data', /^400 That is not the URL of a Dolt remote/],
  ['admin/shop', /^400 That is not the URL of a Dolt remote/],
  [urlOf('shop').replace('//', '//ann:secret@'), /^400 Leave the user and password out/],
  [`http://${forbidden.host}/admin/shop`, /^422 127.0.0.2 is a private address/],
])('refuses %s at once, and makes no database', async (url, refusal) => {
  expect(await me.refusal('POST', 'databases', { name: 'refused', mirror: { url } })).toMatch(refusal);
  expect(await me.refusal('GET', 'databases/admin/refused')).toMatch(/^404/);
});

const redirectTo = (host) => (request, response) =>
  request.method === 'GET' &&
  !request.headers.host.startsWith('localhost') &&
  response.writeHead(307, { location: `http://${host}${request.url}` }).end();

it('follows a redirect for a file', async () => {
  meddle = redirectTo(`localhost:${door.port}`);
  const { db } = await mirrorOf('shop');
  expect(await refs(me, db)).toEqual(await refs(them, shop));
});

it.each([
  ['a redirect', redirectTo(forbidden.host)],
  ['a link to a file', (request) => void Object.assign(request.headers, { ':authority': forbidden.host })],
])('is not led to a private address by %s', async (_, meddler) => {
  meddle = meddler;
  expect((await mirrorOf('shop')).first.error.detail).toMatch(/^127.0.0.2 is a private address/);
  expect(forbidden.connections).toBe(0);
});

it('takes nothing from a remote that sends damaged data', async () => {
  meddle = (request, response) => {
    const [first, last] = request.headers.range?.match(/\d+/g) ?? [];
    return last && response.writeHead(206).end(Buffer.alloc(last - first + 1, 7));
  };
  const { db, first } = await mirrorOf('shop');
  expect(first.error.detail).toMatch(/sent damaged data/);
  expect(await refs(me, db)).toEqual({});
});

it('judges a name by the address that it resolves to', async () => {
  const strict = { ...here.platform, config: { ...here.platform.config, outboundAllow: [] } };
  const { db } = await here.withJobsHeld(async () => {
    const db = await me.database('named', undefined, { mirror: { url: `http://localhost:${door.port}/admin/shop` } });
    const jobs = startJobs(strict);
    await lastUpdate(db).finally(jobs.stop);
    return { db };
  });
  expect((await lastUpdate(db)).error.detail).toMatch(/^localhost is a private address/);
});
