import { once } from 'node:events';
import { connect } from 'node:net';
import { zstdCompressSync } from 'node:zlib';
import { decodeDictionary, decodeZstdChunk } from '@rowhouse/chunks';
import { activityIn } from '@rowhouse/platform';
import { expect, it } from 'vitest';
import { answering, openFrontDoor } from '../../standalone/src/front-door.ts';
import { useHost } from './host.ts';
import { Pusher } from './pusher.ts';

const host = useHost({ ROWHOUSE_PUSH_EXPANSION: '2', ROWHOUSE_WORKER_MEMORY_MB: '200' });

it('refuses a push that expands past the limit, and counts it as failed for the status page', async () => {
  const database = await host.newDatabase();
  const owner = new Pusher(database, 'owner');
  let head = owner.commitOn(undefined, 'first');
  for (let commits = 0; commits < 5; commits++) head = owner.commitOn(head, 'x'.repeat(16_000_000));
  await expect(owner.push([['refs/heads/main', head.address]])).rejects.toThrow(
    /over 2 times its size.*ROWHOUSE_PUSH_EXPANSION/,
  );
  expect(await database.refs()).toEqual({});
  await owner.push([['refs/heads/main', owner.commitOn(undefined, 'small').address]]);
  const { counts, failed } = (await activityIn(host.platform, '6h')).pushes;
  expect([counts, failed].map((steps) => steps.reduce((sum, count) => sum + count))).toEqual([2, 1]);
});

it("stops unpacking a zstd frame at a chunk's largest size", () => {
  const frame = zstdCompressSync(Buffer.alloc(64 * 2 ** 20));
  expect(() => decodeZstdChunk(frame, Buffer.from('dictionary'), 'It')).toThrow(/expands past 16777219 bytes/);
  expect(() => decodeDictionary(frame, 'It')).toThrow(/expands past 1048576 bytes/);
});

it('turns away a connection past the limit, and takes one again once there is room', async () => {
  const ok = answering(200, 'ok');
  const door = await openFrontDoor('127.0.0.1', 0, { http1: ok, http2: ok }, { connections: 1 });
  const held = connect(door.port, '127.0.0.1');
  await once(held, 'connect');
  const answer = () => fetch(`http://127.0.0.1:${door.port}`).then(async (got) => `${got.status} ${await got.text()}`);
  expect(await answer()).toMatch(/^503 .*ROWHOUSE_CONNECTIONS/);
  held.destroy();
  await expect.poll(answer, { timeout: 30_000 }).toBe('200 ok\n');
  await door.close(0);
});

it('takes a long URL, and says what to do about one that is too long', async () => {
  const get = (length: number) => fetch(`${host.origin}/remote-files/?q=${'x'.repeat(length)}`);
  expect((await get(50_000)).status).toBe(404);
  expect(await (await get(1_000_000)).json()).toMatchObject({ status: 431, detail: expect.stringContaining('POST') });
});
