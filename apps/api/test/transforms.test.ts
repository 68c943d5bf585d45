import { startReceiver } from '@rowhouse/test-support/receivers';
import { afterAll, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { importFile, into, md5, upload } from './uploading.ts';

const instance = await startInstance({ ROWHOUSE_OUTBOUND_ALLOW: 'localhost', ROWHOUSE_IMPORT_MB: '1' });
const [ann, bo] = await Promise.all(['ann', 'bo'].map(instance.user));
const db = await ann.database('shop', FRUIT);
await ann.put(`${db}/collaborators/bo`, { role: 'write' });

const service = await startReceiver();
afterAll(service.stop);
const url = `http://localhost:${service.port}/clean`;

function answer(body: string, headers: Record<string, string>, status = 200): void {
  service.respond = (_, response) => response.writeHead(status, headers).end(body);
}
const CSV = { 'content-type': 'text/csv', 'x-import-table': 'fruit', 'x-import-operation': 'update' };

it("sends the file to the database's transform, and imports the answer", async () => {
  await ann.put(`${db}/imports/transform`, { url: `${url}?old`, headers: { authorization: 'Bearer secret' } });
  await ann.put(`${db}/imports/transform`, { url });
  expect((await bo.get(`${db}/imports/settings`)).transform).toEqual({
    host: `localhost:${service.port}`,
    url: null,
    header_names: ['authorization'],
  });

  const csv = 'id,name\n4,fig\n';
  answer(csv, { ...CSV, 'x-import-filename': 'clean.csv', 'x-import-md5': md5(csv).toString('base64') });
  const { result } = await importFile(bo, db, 'märz.log', 'FIG=4', {
    ...into('raw', 'create', 'a', 'b'),
    pull_request_branch_name: 'figs',
  });
  expect(service.requests.pop()).toMatchObject({
    path: '/clean',
    body: 'FIG=4',
    headers: {
      authorization: 'Bearer secret',
      'content-length': '5',
      'x-dolthub-owner': 'ann',
      'x-dolthub-database': 'shop',
      'x-dolthub-from-branch': 'figs',
      'x-dolthub-to-branch': 'main',
      'x-import-filename': 'm%C3%A4rz.log',
      'x-import-md5': md5('FIG=4').toString('base64'),
      'x-import-table': 'raw',
      'x-import-primary-keys': 'a,b',
      'x-import-operation': 'create',
    },
  });
  expect((await ann.get(`${db}/pulls/${result.pull_id}`)).title).toBe('Update fruit from clean.csv');
  expect(await ann.rows(db, 'SELECT name FROM fruit WHERE id = 4', 'figs')).toEqual([['fig']]);
});

it("runs SQL from an upload's own transform, which is not sent the saved headers", async () => {
  answer("UPDATE fruit SET note = 'seen'", { 'content-type': 'application/sql' });
  await importFile(bo, db, 'a.txt', 'anything', { transform_url: `${url}/own` });
  expect(service.requests.pop()?.headers.authorization).toBeUndefined();
  expect(await ann.rows(db, 'SELECT DISTINCT note FROM fruit')).toEqual([['seen']]);
});

it('is left out on request', async () => {
  const { status } = await importFile(bo, db, 'a.csv', 'id\n1\n', { ...into('plain', 'create'), skip_transform: true });
  expect([status, service.requests]).toEqual(['succeeded', []]);
});

it.each([
  [/status 500, so nothing was imported. Row 3 is odd/, 'Row 3 is odd', {}, 500],
  [/content-type "text\/html"/, '<p>', { 'content-type': 'text/html' }, 200],
  [/must answer with x-import-table/, 'id\n1\n', { 'content-type': 'text/csv' }, 200],
  [/does not match its x-import-md5/, 'id\n1\n', { ...CSV, 'x-import-md5': 'AAAA' }, 200],
  [/answer is larger than the limit of 1 MB/, 'x'.repeat(2 ** 20 + 1), CSV, 200],
  [/127.0.0.1 is a private address/, '', { location: `http://127.0.0.1:${service.port}/` }, 307],
])('fails with %s', async (reason, body, headers, status) => {
  answer(body, headers, status);
  expect((await importFile(bo, db, 'a.csv', 'id\n1\n')).error.detail).toMatch(reason);
});

it('does not import half an answer', async () => {
  service.respond = (_, response) => response.writeHead(200, CSV).write('id,name\n9,half\n', () => response.destroy());
  expect((await importFile(bo, db, 'a.csv', 'id\n1\n')).error.detail).toMatch(/broke off its answer/);
});

it('is not led to a private address by a redirect', async () => {
  const inner = await startReceiver();
  answer('', { location: `http://127.0.0.1:${inner.port}/` }, 307);
  const { error } = await importFile(bo, db, 'a.csv', 'id\n1\n', { ...into('fruit', 'update'), transform_url: url });
  inner.stop();
  expect([error.detail, inner.requests]).toEqual([expect.stringContaining('private address'), []]);
});

it('refuses a private address that is not allowed, and headers of its own', async () => {
  const literal = `http://127.0.0.1:${service.port}/`;
  const file = await upload(bo, db, 'a.csv', 'id\n1\n');
  expect(await bo.refusal('POST', `${db}/imports`, { ...file, transform_url: literal })).toMatch(
    /^422 .*private address/,
  );
  expect(await ann.refusal('PUT', `${db}/imports/transform`, { url: literal })).toMatch(/^422 .*private address/);
  expect(await ann.refusal('PUT', `${db}/imports/transform`, { url, headers: { Host: 'a' } })).toMatch(
    /^400 .*set by Rowhouse/,
  );
  await ann.delete(`${db}/imports/transform`);
  expect(await ann.get(`${db}/imports/settings`)).toEqual({ max_bytes: 2 ** 20, transform: null });
});
