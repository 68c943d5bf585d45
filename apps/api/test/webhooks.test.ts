import { createHmac } from 'node:crypto';
import { startReceiver } from '@rowhouse/test-support/receivers';
import { afterAll, beforeEach, expect, it } from 'vitest';
import { FRUIT } from './fruit.ts';
import { startInstance } from './instance.ts';
import { settled } from './outboxes.ts';

// The receiver is allowed by its name only, so its own address serves as the private one that must be refused.
const instance = await startInstance({ ROWHOUSE_OUTBOUND_ALLOW: 'localhost' });
const { platform } = instance;
const receiver = await startReceiver();
afterAll(receiver.stop);
const url = `http://localhost:${receiver.port}/hook`;
const [owner, author] = await Promise.all(['owner', 'author'].map(instance.user));

beforeEach(() => {
  receiver.requests.length = 0;
  receiver.respond = (_, response) => response.end('Thanks');
});

async function payloads() {
  await settled(platform);
  return receiver.requests.splice(0).map(({ body }) => JSON.parse(body));
}

async function hookOn(name: string, fields = {}, sql?: string) {
  const db = await owner.database(name, sql);
  const { id, secret } = await owner.post(`${db}/webhooks`, { url, ...fields });
  return { db, secret, hook: `${db}/webhooks/${id}` };
}

async function lastDelivery(hook: string) {
  await settled(platform);
  return (await owner.get(`${hook}/deliveries`))[0];
}

it('posts pushes, branches and pull requests, in order', async () => {
  const { db } = await hookOn('fruit', {}, FRUIT);
  const [{ head_commit_sha: base }] = await owner.get(`${db}/branches`);
  const head = await owner.write(db, 'fix', 'CREATE TABLE a (id INT PRIMARY KEY)');
  const pull = await author.pull(db, 'fix');
  await author.patch(pull, { state: 'closed' });
  await author.patch(pull, { state: 'open' });
  const merged = await owner.complete(`${pull}/merge`, { delete_branch: true });

  const repository = { name: 'fruit', owner: 'owner' };
  const common = { repository, sender: 'owner' };
  const about = {
    ...common,
    event_name: 'pull_request',
    pullID: '1',
    fromBranch: 'fix',
    toBranch: 'main',
    fromRepository: repository,
    author: 'author',
  };
  expect(await payloads()).toEqual([
    { ...common, event_name: 'branch', branch: 'fix', action: 'Created branch' },
    { ...common, event_name: 'push', ref: 'refs/heads/fix', head, prev: '0'.repeat(32) },
    { ...about, action: 'Opened', state: 'Open', sender: 'author' },
    { ...about, action: 'Closed', state: 'Closed', sender: 'author' },
    { ...about, action: 'Opened', state: 'Open', sender: 'author' },
    { ...common, event_name: 'push', ref: 'refs/heads/main', head: merged.commit_sha, prev: base },
    { ...common, event_name: 'branch', branch: 'fix', action: 'Deleted branch' },
    { ...about, action: 'Merged', state: 'Merged' },
  ]);
});

it('sends only the chosen events, while active, and does not name a private fork', async () => {
  const { db, hook } = await hookOn('chosen', { events: ['pull_request'] }, FRUIT);
  await owner.write(db, 'main', 'CREATE TABLE a (id INT PRIMARY KEY)');
  await author.complete(`${db}/forks`, { owner: 'author' });
  await author.patch('databases/author/chosen', { visibility: 'private' });
  await author.write('databases/author/chosen', 'fix', 'INSERT INTO a VALUES (1)');
  const from_branch = { database: { owner: 'author', name: 'chosen' }, branch_name: 'fix' };
  const pull = await author.pull(db, 'fix', undefined, { from_branch });
  expect(await payloads()).toMatchObject([{ action: 'Opened', fromRepository: null }]);
  await owner.patch(hook, { active: false });
  await author.patch(pull, { state: 'closed' });
  expect(await payloads()).toEqual([]);
});

it('signs the body with a secret that is shown once, and stored sealed', async () => {
  const { hook, secret } = await hookOn('signed');
  for (const key of [secret, 'sécond']) {
    if (key !== secret) await owner.patch(hook, { secret: key });
    await owner.post(`${hook}/pings`);
    const delivery = await lastDelivery(hook);
    const { headers, body } = receiver.requests.splice(0)[0];
    expect(headers).toMatchObject({
      'content-type': 'application/json',
      'x-rowhouse-event': 'ping',
      'x-rowhouse-delivery': delivery.id,
      'x-rowhouse-signature-256': `sha256=${createHmac('sha256', key).update(body).digest('hex')}`,
    });
    expect(delivery).toMatchObject({
      payload: body,
      status: 'sent',
      attempts: [{ status_code: 200, response: 'Thanks' }],
    });
    expect(JSON.stringify([await owner.get(hook), await platform.prisma.webhook.findMany()])).not.toContain(key);
  }
});

it('retries under one id until the receiver recovers or a day has passed', async () => {
  const { hook } = await hookOn('retried');
  receiver.respond = (_, response) => response.writeHead(503).write('x'.repeat(100_000));
  const { id } = await owner.post(`${hook}/pings`);
  expect(await lastDelivery(hook)).toMatchObject({
    status: 'pending',
    attempts: [{ status_code: 503, response: 'x'.repeat(2048) }],
  });
  expect(await owner.get(hook)).toMatchObject({ last_error: 'The receiver answered 503.' });
  for (let seen = await lastDelivery(hook); seen.status === 'pending'; seen = await lastDelivery(hook)) {
    await owner.post(`${hook}/deliveries/${id}/attempts`);
    const attempts = async () => (await lastDelivery(hook)).attempts.length;
    await expect.poll(attempts, { timeout: 30_000 }).toBeGreaterThan(seen.attempts.length);
  }
  expect(receiver.requests).toHaveLength(9);
  expect(await lastDelivery(hook)).toMatchObject({ status: 'failed', next_attempt_at: null });
  expect(new Set(receiver.requests.map(({ headers }) => headers['x-rowhouse-delivery']))).toEqual(new Set([id]));

  receiver.respond = (_, response) => response.end();
  const again = await owner.post(`${hook}/deliveries/${id}/attempts`);
  expect(again.id).not.toBe(id);
  expect(await lastDelivery(hook)).toMatchObject({ id: again.id, status: 'sent' });
});

it('takes up a delivery whose process died, once its lease has passed', async () => {
  const { hook } = await hookOn('orphan');
  await instance.withJobsHeld(async () => {
    const { id: uuid } = await owner.post(`${hook}/pings`);
    await platform.prisma.delivery.updateMany({ where: { uuid }, data: { attempts: 1, dueAt: new Date() } });
  });
  expect(await payloads()).toMatchObject([{ event_name: 'ping' }]);
});

it('lets a receiver that hangs delay only itself', async () => {
  const slow = await hookOn('slow', { url: `${url}/slow` });
  const quick = await hookOn('quick');
  const released = Promise.withResolvers<void>();
  receiver.respond = async ({ path }, response) => response.end(path.endsWith('slow') ? await released.promise : '');
  for (const { hook } of [slow, slow, quick]) await owner.post(`${hook}/pings`);
  await expect
    .poll(() => receiver.requests.map(({ path }) => path).sort(), { timeout: 30_000 })
    .toEqual(['/hook', '/hook/slow']);
  released.resolve();
  expect(await payloads()).toHaveLength(3);
});

it('refuses a private address when it is saved, and when a redirect leads there', async () => {
  const { db, hook } = await hookOn('guarded');
  const inner = `http://127.0.0.1:${receiver.port}/inner`;
  expect(await owner.refusal('POST', `${db}/webhooks`, { url: inner })).toMatch(/^422 127.0.0.1 is a private address/);
  expect(await owner.refusal('PATCH', hook, { url: 'localhost/hook' })).toMatch(/^422 .* is not a web address/);
  receiver.respond = (_, response) => response.writeHead(307, { location: inner }).end();
  await owner.post(`${hook}/pings`);
  expect(await lastDelivery(hook)).toMatchObject({
    status: 'failed',
    attempts: [{ error: expect.stringContaining('private address') }],
  });
  expect(receiver.requests.map(({ path }) => path)).toEqual(['/hook']);
});

it("keeps one database's webhooks from the admin of another", async () => {
  const { hook } = await hookOn('mine');
  const elsewhere = `${await author.database('theirs')}/webhooks/${hook.split('/').at(-1)}`;
  for (const method of ['GET', 'DELETE'])
    expect(await author.refusal(method, elsewhere)).toMatch(/^404 There is no webhook/);
  await owner.delete(hook);
  expect(await owner.get('databases/owner/mine/webhooks')).toEqual([]);
});
