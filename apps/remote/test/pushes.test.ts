import { readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { Code } from '@connectrpc/connect';
import { type Address, addressBytes, addressOf, ZERO_ADDRESS } from '@rowhouse/chunks';
import { type Commit, createCommit, writeTag, writeWorkingSet } from '@rowhouse/history';
import { describe, expect, it, vi } from 'vitest';
import { useHost } from './host.ts';
import { Pusher } from './pusher.ts';

const host = useHost({ ROWHOUSE_UPLOAD_MB: '2', ROWHOUSE_DATABASE_MB: '3' });
const MAIN = 'refs/heads/main';
const SIDE = 'refs/heads/side';

const refusal = (code: Code, message: RegExp) => ({ code, rawMessage: expect.stringMatching(message) });

/** A database whose `main` has one commit, and a second commit that has not been pushed. */
async function started() {
  const database = await host.newDatabase();
  const owner = new Pusher(database, 'owner');
  const first = owner.commitOn(undefined, 'first');
  await owner.push([[MAIN, first.address]]);
  const expectUnchanged = async () => expect(await database.refs()).toEqual({ [MAIN]: first.address });
  return { database, owner, first, second: owner.commitOn(first, `second in ${database.path}`), expectUnchanged };
}

describe('a request', () => {
  it('needs the write role to push, at every step', async () => {
    const { database, first } = await started();
    for (const [user, expected] of [
      [undefined, refusal(Code.Unauthenticated, /dolt login/)],
      ['stranger', refusal(Code.PermissionDenied, /write role/)],
    ] as const) {
      const pusher = new Pusher(database, user);
      const refs = await pusher.look();
      await expect(pusher.announce(pusher.chunksUnder(first.address))).rejects.toMatchObject(expected);
      await expect(pusher.register()).rejects.toMatchObject(expected);
      await expect(pusher.swap(refs.address, ZERO_ADDRESS)).rejects.toMatchObject(expected);
    }
  });

  it.each([
    [{ id: new Uint8Array(19) }, Code.InvalidArgument, /has 19 bytes/],
    [{ suffix: '/../x' }, Code.InvalidArgument, /unknown suffix/],
    [{ contentLength: 0n }, Code.InvalidArgument, /no length/],
    [{ contentHash: new Uint8Array(3) }, Code.InvalidArgument, /not an MD5/],
    [{ contentLength: 2n ** 63n }, Code.FailedPrecondition, /over the limit of 2 MB/],
  ])('is refused before the upload when it announces %o', async (details, code, message) => {
    const { owner, second } = await started();
    await expect(owner.announce(owner.chunksUnder(second.address), details)).rejects.toMatchObject(
      refusal(code, message),
    );
  });

  it("is refused past the database's quota, or in another format", async () => {
    const { owner } = await started();
    const large = { id: new Uint8Array(20), contentLength: 2_000_000n };
    await expect(
      owner.client.getUploadLocations({ ...owner.target, tableFileDetails: [large, large] }),
    ).rejects.toMatchObject(refusal(Code.FailedPrecondition, /past the limit of 3 MB/));
    const clientRepoFormat = { nbfVersion: '__LD_1__', nbsVersion: '5' };
    await expect(owner.client.getRepoMetadata({ ...owner.target, clientRepoFormat })).rejects.toMatchObject(
      refusal(Code.FailedPrecondition, /dolt migrate/),
    );
  });
});

describe('an upload', () => {
  const noMd5 = { contentHash: new Uint8Array() };

  it.each<[string, object, (bytes: Buffer) => Buffer, RegExp]>([
    ['is cut short', {}, (bytes) => bytes.subarray(0, -5), /were announced/],
    ['is changed on the way', {}, (bytes) => bytes.fill(7, 10, 11), /MD5/],
    ['is no table file', noMd5, (bytes) => bytes.fill(0), /does not end as a table file/],
    [
      'counts too many chunks',
      noMd5,
      (bytes) => bytes.fill(255, bytes.length - 19, bytes.length - 18),
      /more than it can hold/,
    ],
    ['has other than the announced chunks', { numChunks: 99n }, (bytes) => bytes, /not 99/],
    ['is named as an archive', { suffix: '.darc' }, (bytes) => bytes, /no archive/],
  ])('is refused when it %s', async (_, details, spoil, message) => {
    const { owner, second, expectUnchanged } = await started();
    const { url, bytes, ...file } = await owner.announce(owner.chunksUnder(second.address), details);
    const response = await fetch(url, { method: 'PUT', body: spoil(bytes) });
    expect([response.status, await response.text()]).toEqual([400, expect.stringMatching(message)]);
    await expect(owner.register(file)).rejects.toMatchObject(refusal(Code.InvalidArgument, /never uploaded/));
    await expectUnchanged();
    expect(readdirSync(host.platform.hosted.scratchFolder)).toEqual([]);
  });

  it('leaves nothing behind when the connection breaks', async () => {
    const { owner, second } = await started();
    const { url, bytes } = await owner.announce(owner.chunksUnder(second.address));
    const { port, pathname, search } = new URL(url);
    const socket = connect(Number(port), '127.0.0.1');
    socket.write(`PUT ${pathname}${search} HTTP/1.1\r\nhost: x\r\ncontent-length: ${bytes.length}\r\n\r\npart`);
    const scratch = () => readdirSync(host.platform.hosted.scratchFolder);
    await vi.waitFor(() => expect(scratch()).toHaveLength(1), 20_000);
    socket.destroy();
    await vi.waitFor(() => expect(scratch()).toEqual([]), 20_000);
  });

  it('never displaces the verified file of the same id', async () => {
    const { database, owner, first, second } = await started();
    const next = (await owner.look()).with([[MAIN, second.address]]);
    const file = await owner.upload(owner.chunksUnder(next.address));
    await owner.register(file);
    await owner.upload(owner.chunksUnder(first.address), { id: file.hash });
    expect(await owner.swap(next.address, (await owner.look()).address)).toBe(true);
    await database.verify();
  });
});

describe('registration', () => {
  it('refuses a chunk that fails its checksum', async () => {
    const { owner, second } = await started();
    const { url, bytes, ...file } = await owner.announce(owner.chunksUnder(second.address), {
      contentHash: new Uint8Array(),
    });
    bytes[10] ^= 1;
    await fetch(url, { method: 'PUT', body: bytes });
    await expect(owner.register(file)).rejects.toMatchObject(
      refusal(Code.InvalidArgument, /fails its checksum.*dolt fsck/),
    );
  });

  it('refuses a forged chunk, and serves the true one when it comes', async () => {
    const { database, owner, first, second } = await started();
    const forged = owner.store.get(owner.commitOn(first, 'forged').address) as Uint8Array;
    const chunks = owner.chunksUnder(second.address).with(-1, [second.address, forged]);
    await expect(owner.register(await owner.upload(chunks))).rejects.toMatchObject(
      refusal(Code.InvalidArgument, /does not match its hash/),
    );
    expect(await owner.absent(second.address)).toEqual([second.address]);
    await owner.push([[MAIN, second.address]]);
    expect((await new Pusher(database).look()).branch('main')?.message).toBe(second.message);
  });

  it('refuses an incomplete batch, and takes it once it is whole', async () => {
    const { owner, second } = await started();
    const chunks = owner.chunksUnder(second.address);
    const top = await owner.upload(chunks.slice(-1));
    await expect(owner.register(top)).rejects.toMatchObject(refusal(Code.InvalidArgument, /incomplete.*is missing/));
    expect(await owner.absent(second.address)).toEqual([second.address]);
    await owner.register(top, await owner.upload(chunks.slice(0, -1)));
    expect(await owner.absent(second.address)).toEqual([]);
  });

  it("does not let one database lean on another's chunks", async () => {
    const { owner, second } = await started();
    await owner.push([[MAIN, second.address]]);
    const other = new Pusher(await host.newDatabase(), 'owner');
    await expect(other.register(await other.upload(owner.chunksUnder(second.address).slice(-1)))).rejects.toThrow(
      /incomplete/,
    );
  });

  it('refuses a chunk that is no message of a known kind', async () => {
    const { owner } = await started();
    const junk = Buffer.from('not a message at all');
    await expect(owner.register(await owner.upload([[addressOf(junk), junk]]))).rejects.toMatchObject({
      code: Code.InvalidArgument,
    });
  });

  it('refuses a commit that claims an ancestor which its parents do not lead to', async () => {
    const { owner, second } = await started();
    const unrelated = owner.commitOn(owner.commitOn(undefined, 'another start'), 'unrelated');
    const borrowed: Commit = { ...unrelated, closure: second.closure };
    const liar = createCommit(owner.store, { ...second, parents: [borrowed], time: 1 });
    await expect(owner.push([[MAIN, liar.address]])).rejects.toThrow(/list of ancestors/);
  });
});

describe('quarantine', () => {
  it('shows registered chunks to their sender alone, and takes in only the files that the root reaches', async () => {
    const { database, owner, first, second } = await started();
    await database.grant('helper', 'write');
    const abandoned = owner.commitOn(first, 'never meant to be published');
    await owner.register(await owner.upload(owner.chunksUnder(abandoned.address).slice(-2)));
    await owner.register(await owner.upload(owner.chunksUnder(second.address)));
    expect(await owner.absent(abandoned.address, second.address)).toEqual([]);
    const helper = new Pusher(database, 'helper');
    expect(await helper.absent(abandoned.address, second.address)).toHaveLength(2);
    expect((await owner.client.listTableFiles(owner.target)).tableFileInfo).toHaveLength(1);

    await owner.push([[MAIN, second.address]]);
    await database.verify();
    expect(await helper.absent(second.address, abandoned.address)).toEqual([abandoned.address]);
  });
});

describe('the new root', () => {
  it('must be a ref map that was uploaded', async () => {
    const { owner, first, expectUnchanged } = await started();
    const last = (await owner.look()).address;
    await expect(owner.swap(ZERO_ADDRESS, last)).rejects.toThrow(/cannot empty/);
    await expect(owner.swap(first.address, last)).rejects.toThrow(/not a list of refs/);
    await expect(owner.swap(addressOf(Buffer.from('absent')), last)).rejects.toThrow(/never uploaded/);
    await expect(
      owner.client.commit({ ...owner.target, current: new Uint8Array(3), last: addressBytes(last) }),
    ).rejects.toThrow(/3 bytes/);
    await expectUnchanged();
  });

  it('must hold only refs that are well named and point at the right kind of thing', async () => {
    const { owner, first, expectUnchanged } = await started();
    const tagOf = (commit: Address) => writeTag(owner.store, { commit, tagger: first.author, message: '', time: 1 });
    for (const [ref, target, message] of [
      ['refs/heads/a..b', first.address, /not a valid branch name/],
      ['refs/heads/line\nbreak', first.address, /not a valid branch name/],
      [`refs/heads/${'x'.repeat(256)}`, first.address, /over 255 characters/],
      ['refs/heads/MAIN', first.address, /only in case/],
      ['refs/pulls/1', first.address, /no kind of ref/],
      ['refs/internal/pulls/1/head', first.address, /belongs to Rowhouse/],
      [SIDE, first.root, /not a valid commit/],
      ['refs/tags/v1', first.address, /not a valid tag/],
      ['refs/tags/v1', tagOf(first.root), /not a valid tag/],
    ] as const) {
      await expect(owner.push([[ref, target]])).rejects.toThrow(message);
    }
    await expectUnchanged();
  });
});

describe('branch protection', () => {
  it('allows and refuses each kind of change by its own rule', async () => {
    const { database, owner, first, second } = await started();
    await database.protect('side');
    const denied = (message: RegExp) => refusal(Code.PermissionDenied, message);
    expect([await owner.push([[SIDE, first.address]]), await owner.push([[SIDE, second.address]])]).toEqual([
      true,
      true,
    ]);
    await expect(owner.push([[SIDE, first.address]])).rejects.toMatchObject(denied(/force push/));
    await expect(owner.push([[SIDE, undefined]])).rejects.toMatchObject(denied(/cannot be deleted/));
    await database.protect('side', { allowForcePush: true, allowDeletion: true });
    expect([await owner.push([[SIDE, first.address]]), await owner.push([[SIDE, undefined]])]).toEqual([true, true]);
    await expect(owner.push([[MAIN, undefined]])).rejects.toThrow(/default branch/);
  });

  it('refuses the whole of a push that hides a protected change among others', async () => {
    const { database, owner, first, second, expectUnchanged } = await started();
    await database.protect('main', { requirePullRequest: true });
    await expect(
      owner.push([
        [SIDE, second.address],
        [MAIN, second.address],
      ]),
    ).rejects.toThrow(/pull requests/);
    const midMerge = {
      kind: 'merge',
      preWorking: first.root,
      from: second.address,
      fromSpec: 'x',
      unmergeable: [],
    } as const;
    const dirty = writeWorkingSet(owner.store, { working: first.root, staged: first.root, merge: midMerge });
    await expect(owner.push([['workingSets/heads/main', dirty]])).rejects.toThrow(/no uncommitted changes/);
    await expectUnchanged();
  });
});

describe('the swap', () => {
  it('lets one of many pushes to a branch win, and all pushes to different branches', async () => {
    const { database, owner, first } = await started();
    await database.grant('helper', 'write');
    const rivals = await Promise.all(
      [0, 1, 2, 3, 4, 5].map(async (i) => {
        const pusher = new Pusher(database, i % 2 ? 'owner' : 'helper');
        return { pusher, seen: await pusher.look(), head: pusher.commitOn(first, `rival ${i}`).address };
      }),
    );
    const won = await Promise.all(rivals.map(({ pusher, seen, head }) => pusher.push([[MAIN, head]], seen)));
    expect(won.filter(Boolean)).toHaveLength(1);
    const apart = await Promise.all(
      rivals.map(({ pusher, seen, head }, i) => pusher.push([[`refs/heads/b${i}`, head]], seen)),
    );
    expect(apart).toEqual(rivals.map(() => true));
    expect((await owner.look()).list().map(([, head]) => head)).toEqual(
      [...rivals, rivals[won.indexOf(true)]].map(({ head }) => head),
    );
    await database.verify();
  });

  it('says yes again to a request that is repeated after the branch has moved on, and no to an unknown root', async () => {
    const { database, owner, second } = await started();
    const last = await owner.look();
    const next = last.with([[MAIN, second.address]]).address;
    const file = await owner.upload(owner.chunksUnder(next));
    expect(await owner.swap(next, last.address, file)).toBe(true);
    const third = owner.commitOn(second, 'third');
    await owner.push([[MAIN, third.address]]);
    expect(await owner.swap(next, last.address, file)).toBe(true);
    expect(await owner.swap(next, next)).toBe(true);
    expect(await owner.swap(next, addressOf(Buffer.from('unknown')))).toBe(false);
    expect(await owner.swap(next, ZERO_ADDRESS)).toBe(false);
    expect(await database.refs()).toEqual({ [MAIN]: third.address });
  });

  it('records the user who pushed, whoever the commits name', async () => {
    const { database, owner, second } = await started();
    await database.grant('helper', 'write');
    const helper = new Pusher(database, 'helper');
    for (const [, chunk] of owner.chunksUnder(second.address)) helper.store.put(chunk);
    await helper.push([[MAIN, second.address]]);
    const events = await host.platform.prisma.event.findMany({
      where: { databaseId: database.id },
      include: { actor: true },
      orderBy: { id: 'asc' },
    });
    expect(events.map(({ kind, actor }) => `${kind} by ${actor?.name}`)).toEqual([
      'branch.created by owner',
      'branch.updated by helper',
    ]);
  });
});
