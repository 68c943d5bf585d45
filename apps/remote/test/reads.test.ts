import { Code } from '@connectrpc/connect';
import { addressBytes, addressOf, decodeRecord, packAddresses } from '@rowhouse/chunks';
import { describe, expect, it, onTestFinished } from 'vitest';
import { useHost } from './host.ts';
import { Pusher } from './pusher.ts';

const host = useHost();
const UNKNOWN = addressOf(Buffer.from('unknown'));

async function pushed(visibility: 'public' | 'private' = 'public') {
  const database = await host.newDatabase(visibility);
  const owner = new Pusher(database, 'owner');
  const head = owner.commitOn(undefined, database.path).address;
  await owner.push([['refs/heads/main', head]]);
  const [file] = (await owner.client.listTableFiles(owner.target)).tableFileInfo;
  return { database, owner, head, file };
}

async function* streamOf<T>(...messages: T[]) {
  yield* messages;
}

async function chunkAt(url: string, { offset, length }: { offset: bigint; length: number }) {
  const response = await fetch(url, { headers: { range: `bytes=${offset}-${Number(offset) + length - 1}` } });
  expect(response.status).toBe(206);
  return addressOf(decodeRecord(Buffer.from(await response.arrayBuffer()), url));
}

describe('a private database', () => {
  it('is refused in the words for a missing one, by every call', async () => {
    const { database, head, file } = await pushed('private');
    const { client, target } = new Pusher(database, 'stranger');
    const calls = (at: typeof target) => [
      client.getRepoMetadata(at),
      client.root(at),
      client.rebase(at),
      client.hasChunks({ ...at, hashes: [addressBytes(head)] }),
      client.listTableFiles(at),
      client.getDownloadLocations(at),
      client.refreshTableFileUrl({ ...at, fileId: file.fileId }),
      client.getUploadLocations(at),
      client.addTableFiles(at),
      client.commit(at),
      Array.fromAsync(client.streamChunkLocations(streamOf(at))),
      Array.fromAsync(client.streamDownloadLocations(streamOf(at))),
    ];
    const answers = async (repoPath: string) =>
      (await Promise.allSettled(calls({ repoPath }))).map((result) =>
        result.status === 'rejected'
          ? `${result.reason.code} ${result.reason.rawMessage.replace(repoPath, 'X')}`
          : 'allowed',
      );
    const hidden = await answers(target.repoPath);
    expect(hidden).toEqual(await answers('owner/missing'));
    expect([...new Set(hidden)]).toEqual([expect.stringMatching(`^${Code.NotFound} There is no database X`)]);
  });

  it('is not reached through a stream that began on a public one', async () => {
    const [open, secret] = [await pushed(), await pushed('private')];
    const requests = [open, secret].map(({ database, head }) => ({
      repoPath: database.path,
      chunkHashes: addressBytes(head),
    }));
    const answers = new Pusher(open.database).client.streamChunkLocations(streamOf(...requests));
    await expect(Array.fromAsync(answers)).rejects.toMatchObject({ code: Code.NotFound });
  });
});

describe('locations', () => {
  it('come one answer to a request, with each file declared once and missing chunks listed', async () => {
    const { owner, head } = await pushed();
    const request = { ...owner.target, chunkHashes: packAddresses([UNKNOWN, head]) };
    const answers = await Array.fromAsync(owner.client.streamChunkLocations(streamOf(request, owner.target, request)));
    expect(answers.map(({ tableFiles, missingIndexes }) => [tableFiles.length, missingIndexes])).toEqual([
      [1, [0]],
      [0, []],
      [0, [0]],
    ]);
    const [{ url, tableFileId }] = answers[0].tableFiles;
    expect(answers[2].locations).toMatchObject([{ tableFileId, requestIndex: 1 }]);
    expect(await chunkAt(url, answers[2].locations[0])).toBe(head);
  });

  it('are given to older clients too, which name the database by its parts', async () => {
    const { database, owner, head } = await pushed();
    const [org, repoName] = database.path.split('/');
    const request = { repoId: { org, repoName }, chunkHashes: [UNKNOWN, head].map(addressBytes) };
    const streamed = await Array.fromAsync(owner.client.streamDownloadLocations(streamOf(request)));
    for (const { locs } of [streamed[0], await owner.client.getDownloadLocations(request)]) {
      expect(locs).toMatchObject([{ httpGetRange: { ranges: [{}] }, refreshRequest: { repoPath: database.path } }]);
      const { url, ranges } = locs[0].httpGetRange as NonNullable<(typeof locs)[0]['httpGetRange']>;
      expect(await chunkAt(url, ranges[0])).toBe(head);
    }
  });

  it('are refused for hashes of the wrong length, or a path of the wrong shape', async () => {
    const { owner } = await pushed();
    const { client, target } = owner;
    await expect(client.hasChunks({ ...target, hashes: [new Uint8Array(5)] })).rejects.toThrow(/has 5 bytes/);
    const ragged = streamOf({ ...target, chunkHashes: new Uint8Array(30) });
    await expect(Array.fromAsync(client.streamChunkLocations(ragged))).rejects.toThrow(/have 30 bytes/);
    for (const repoPath of ['', 'one', 'a/b/c'])
      await expect(client.root({ repoPath })).rejects.toThrow(/OWNER\/DATABASE/);
  });
});

describe('a link to a file', () => {
  it('serves the whole, or exactly one range', async () => {
    const { file } = await pushed();
    const whole = Buffer.from(await (await fetch(file.url)).arrayBuffer());
    const get = (range: string) => fetch(file.url, { headers: { range } });
    const part = await get('bytes=5-9');
    expect(part.headers.get('content-range')).toBe(`bytes 5-9/${whole.length}`);
    expect(Buffer.from(await part.arrayBuffer())).toEqual(whole.subarray(5, 10));
    expect(Buffer.from(await (await get('bytes=-8')).arrayBuffer())).toEqual(whole.subarray(-8));
    for (const range of ['bytes=9-5', `bytes=${whole.length}-`, 'bytes=0-1,4-5', 'bytes=-', 'lines=1-2']) {
      expect([range, (await get(range)).status]).toEqual([range, 416]);
    }
  });

  it('is good only for its own method, database, file and time, and can be renewed', async () => {
    const [{ database, owner, file }, other] = [await pushed('private'), await pushed('private')];
    const status = async (url: string, method = 'GET') => (await fetch(url, { method })).status;
    expect(await status(file.url, 'PUT')).toBe(403);
    expect(await status(file.url, 'DELETE')).toBe(405);
    expect(await status(file.url.split('?')[0])).toBe(403);
    expect(await status(`${other.file.url.split('?')[0]}?${file.url.split('?')[1]}`)).toBe(403);
    expect(await status(file.url.replace('expires=', 'expires=9'))).toBe(403);
    expect(await status(`${host.origin}/remote-files/${database.id}/manifest`)).toBe(404);

    host.clockShift = 3_600_000;
    onTestFinished(() => {
      host.clockShift = 0;
    });
    expect(await status(file.url)).toBe(403);
    const { url } = await owner.client.refreshTableFileUrl({ ...file.refreshRequest });
    expect([await status(url), new URL(url).pathname]).toEqual([200, new URL(file.url).pathname]);
    await expect(owner.client.refreshTableFileUrl({ ...owner.target, fileId: other.file.fileId })).rejects.toThrow(
      /replaced/,
    );
  });
});
