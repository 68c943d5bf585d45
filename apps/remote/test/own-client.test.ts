import { once } from 'node:events';
import { createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { connectNodeAdapter } from '@connectrpc/connect-node';
import { MemoryStore } from '@rowhouse/chunks';
import { fsck, RefMap } from '@rowhouse/history';
import { keyIdOf } from '@rowhouse/platform';
import {
  type Credentials,
  fetchRoot,
  openRemote,
  parseRemoteUrl,
  pushRefs,
  SigningKey,
  whoAmI,
} from '@rowhouse/remotes';
import { ChunkStoreService } from '@rowhouse/remotes/protocol';
import { describe, expect, it, onTestFinished } from 'vitest';
import { useHost } from './host.ts';
import { Pusher } from './pusher.ts';

const host = useHost();
const MAIN = 'refs/heads/main';

async function headAt(url: string, credentials?: Credentials) {
  await using remote = await openRemote(parseRemoteUrl(url), { credentials });
  const store = new MemoryStore();
  const root = await fetchRoot(remote, store);
  expect(fsck(store, root).problems).toEqual([]);
  return RefMap.load(store, root).get(MAIN);
}

describe("Rowhouse's own client", () => {
  it('is nobody until its key is added, and then pushes and fetches a long history', async () => {
    const database = await host.newDatabase('private');
    const credentials = { kind: 'key', key: SigningKey.generate() } as const;
    const { id, publicKey } = credentials.key;
    expect(id).toBe(keyIdOf(publicKey));
    expect(await whoAmI(host.origin, credentials)).toBeUndefined();
    await expect(headAt(database.url, credentials)).rejects.toMatchObject({ code: 'not-found' });
    await host.platform.prisma.key.create({
      data: { id, publicKey, name: '', userId: (await host.actor('owner')).id },
    });

    const local = new Pusher(database);
    let head = local.commitOn(undefined, 'first');
    for (let i = 0; i < 600; i++) head = local.commitOn(head, `commit ${i}`);
    await using remote = await openRemote(parseRemoteUrl(database.url), { credentials });
    await pushRefs(local.store, remote, [{ ref: MAIN, to: head.address }]);
    expect(await headAt(database.url, credentials)).toBe(head.address);

    await database.protect('main');
    const back = pushRefs(local.store, remote, [{ ref: MAIN, to: head.parents[0] }], { force: true });
    await expect(back).rejects.toMatchObject({ code: 'refused', message: expect.stringContaining('is protected') });
  });

  it('reads through the older stream, and asks again for a link that has expired', async () => {
    const database = await host.newDatabase();
    const owner = new Pusher(database, 'owner');
    const head = owner.commitOn(undefined, 'first').address;
    await owner.push([[MAIN, head]]);
    const { client } = owner;
    const olderRemote = connectNodeAdapter({
      routes: (router) =>
        router.service(ChunkStoreService, {
          getRepoMetadata: async (request) => ({ ...(await client.getRepoMetadata(request)), features: [] }),
          root: (request) => client.root(request),
          streamDownloadLocations: (requests) => client.streamDownloadLocations(requests),
        }),
    });
    const server = createServer(olderRemote).listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    host.spy = ({ method }) => {
      if (method === 'GET') host.clockShift = 3_600_000;
    };
    expect(await headAt(`http://127.0.0.1:${(server.address() as AddressInfo).port}/${database.path}`)).toBe(head);
    expect(host.clockShift).toBeGreaterThan(0);
  });
});
