import { existsSync, readdirSync } from 'node:fs';
import { type Address, BareStore, isAddress } from '@rowhouse/chunks';
import { type Commit, createCommit, RefMap, readCommit } from '@rowhouse/history';
import { openPlatform, openSnapshot, type Platform, type RefMove, type Snapshot } from '@rowhouse/platform';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type TestDatabase, useHost } from './host.ts';
import { Pusher } from './pusher.ts';

const host = useHost();
const MAIN = 'refs/heads/main';
const SIDE = 'refs/heads/side';

const filesIn = ({ folder }: TestDatabase) => readdirSync(folder).filter(isAddress);

/** `main` at a first commit, and `side` one commit ahead. */
async function started() {
  const database = await host.newDatabase();
  const owner = new Pusher(database, 'owner');
  const first = owner.commitOn(undefined, 'first');
  const second = owner.commitOn(first, 'second');
  await owner.push([
    [MAIN, first.address],
    [SIDE, second.address],
  ]);
  return { database, owner, first, second };
}

/** What a merge or an edit in the browser prepares: a new commit on `parent`, for `ref`. */
async function prepare(
  base: Snapshot,
  ref: string,
  message: string,
  parent?: Address,
  ...others: Snapshot[]
): Promise<RefMove> {
  const actor = await host.actor('owner');
  using store = openSnapshot(base, ...others);
  const before = RefMap.load(store, base.root).get(ref) ?? null;
  const head = readCommit(store, parent ?? (before as Address));
  const after = createCommit(store, { ...head, parents: [head], message, time: 1 }).address;
  return {
    databaseId: base.databaseId,
    actor,
    source: 'api',
    base,
    changes: [{ ref, before, after }],
    files: store.stage([after]),
  };
}

describe('moving refs from the server', () => {
  it("commits the caller's writes with the root, or neither", async () => {
    const { database, first } = await started();
    const { hosted, prisma } = host.platform;
    const where = { id: database.id };
    const describeAs = (description: string) => (tx) => tx.database.update({ where, data: { description } });
    const within = async (tx) => {
      await describeAs('lost')(tx);
      throw new Error('changed my mind');
    };
    const move = async () => prepare(await hosted.snapshot(database.id), MAIN, 'edit');
    await expect(hosted.moveRefs({ ...(await move()), within })).rejects.toThrow('changed my mind');
    expect([(await database.refs())[MAIN], (await prisma.database.findFirst({ where }))?.description]).toEqual([
      first.address,
      '',
    ]);
    expect(filesIn(database)).toHaveLength(1);

    expect(await hosted.moveRefs({ ...(await move()), within: describeAs('kept') })).toMatchObject({ moved: true });
    expect((await prisma.database.findFirst({ where }))?.description).toBe('kept');
    await database.verify();
  });

  it('names the ref that has moved, whether it was to be changed or only relied on', async () => {
    const { database, owner, first, second } = await started();
    const { hosted } = host.platform;
    const base = await hosted.snapshot(database.id);
    await owner.push([[SIDE, first.address]]);
    expect(await hosted.moveRefs(await prepare(base, SIDE, 'late'))).toEqual({ moved: false, ref: SIDE });
    const reviewed = { ...(await prepare(base, MAIN, 'merge')), expect: [{ ref: SIDE, at: second.address }] };
    expect(await hosted.moveRefs(reviewed)).toEqual({ moved: false, ref: SIDE });
    expect(await hosted.moveRefs(await prepare(base, MAIN, 'unaffected'))).toMatchObject({ moved: true });
  });

  it('lets only a merge through a branch that requires pull requests, and a reader keep only our own refs', async () => {
    const { database, first } = await started();
    const { hosted } = host.platform;
    await database.protect('main', { requirePullRequest: true });
    const base = await hosted.snapshot(database.id);
    await expect(hosted.moveRefs(await prepare(base, MAIN, 'edit'))).rejects.toThrow(/pull requests/);
    expect(await hosted.moveRefs({ ...(await prepare(base, MAIN, 'merge')), source: 'merge' })).toMatchObject({
      moved: true,
    });

    const asReader = async (ref: string) =>
      hosted.moveRefs({ ...(await prepare(base, ref, 'x', first.address)), actor: await host.actor('stranger') });
    expect(await asReader('refs/internal/pulls/1/head')).toMatchObject({ moved: true });
    await expect(asReader('refs/heads/mine')).rejects.toThrow(/write role/);
  });
});

describe('a fork', () => {
  it('outlives its parent, and hands its commits back', async () => {
    const [{ database, second }, fork] = [await started(), await host.newDatabase()];
    const { hosted, prisma } = host.platform;
    await hosted.fork(database.id, fork.id);
    await hosted.moveRefs(await prepare(await hosted.snapshot(fork.id), SIDE, 'in the fork'));
    const theirs = (await fork.refs())[SIDE];
    expect((await database.refs())[SIDE]).toBe(second.address);

    await hosted.moveRefs(
      await prepare(await hosted.snapshot(database.id), MAIN, 'merge', theirs, await hosted.snapshot(fork.id)),
    );
    await database.verify();
    await prisma.database.delete({ where: { id: database.id } });
    await hosted.remove(database.id);
    expect(existsSync(database.folder)).toBe(false);
    await fork.verify();
  });
});

describe('compaction', () => {
  it('keeps the files few, and links to the old ones alive', async () => {
    const { database, owner, first } = await started();
    const [oldest] = (await owner.client.listTableFiles(owner.target)).tableFileInfo;
    let head: Commit = first;
    for (let i = 0; i < 40; i++) {
      head = owner.commitOn(head, `commit ${i}`);
      await owner.push([[MAIN, head.address]]);
    }
    await host.platform.hosted.maintain(database.id);
    const { tableFileInfo } = await owner.client.listTableFiles(owner.target);
    expect(tableFileInfo.length).toBeLessThanOrEqual(16);
    expect(tableFileInfo.map(({ fileId }) => fileId)).not.toContain(oldest.fileId);
    expect((await fetch(oldest.url)).status).toBe(200);
    await database.verify();
    const mirror = BareStore.open(database.folder);
    expect(RefMap.load(mirror, mirror.root()).get(MAIN)).toBe(head.address);
    await mirror.close();
  });
});

describe('garbage collection', () => {
  it('spares a deleted branch for the grace period, and then frees it and abandoned uploads', async () => {
    const { database, owner, first, second } = await started();
    const { hosted } = host.platform;
    await owner.push([[SIDE, undefined]]);
    const abandoned = owner.commitOn(first, 'abandoned');
    await owner.register(await owner.upload(owner.chunksUnder(abandoned.address)));
    await hosted.collectGarbage(database.id);
    expect(await owner.absent(second.address, abandoned.address)).toEqual([]);

    const { bytesBefore, bytesAfter } = await hosted.collectGarbage(database.id, { graceMs: 0 });
    expect(bytesAfter).toBeLessThan(bytesBefore);
    expect(await owner.absent(second.address, abandoned.address)).toHaveLength(2);
    expect(filesIn(database)).toHaveLength(1);
    await database.verify();
  });

  it('stops a write, or a push, that rests on what it has just removed', async () => {
    const { database, owner, second } = await started();
    const { hosted } = host.platform;
    await owner.push([[SIDE, undefined]]);
    const write = await prepare(await hosted.snapshot(database.id), SIDE, 'revived', second.address);
    const last = await owner.look();
    const next = last.with([
      [SIDE, second.address],
      ['refs/heads/other', second.address],
    ]).address;
    await owner.register(await owner.upload(owner.chunksUnder(next).slice(-1)));
    // The deletion is older than the grace period, and the upload is not.
    await host.platform.prisma.refUpdate.updateMany({
      where: { databaseId: database.id },
      data: { createdAt: new Date(0) },
    });
    await hosted.collectGarbage(database.id);

    await expect(hosted.moveRefs(write)).rejects.toThrow(/Garbage collection has just removed/);
    await expect(owner.swap(next, last.address)).rejects.toThrow(/Push again/);
    expect(await owner.push([[SIDE, second.address]])).toBe(true);
    await database.verify();
  });

  it("keeps a fork's files that have no garbage, unless they are replaced meanwhile", async () => {
    const { database } = await started();
    const { hosted, pool, prisma } = host.platform;
    const asFork = (networkRootId) => prisma.database.update({ where: { id: database.id }, data: { networkRootId } });
    const collect = () => hosted.collectGarbage(database.id, { graceMs: 0 });
    const before = filesIn(database);
    await asFork(database.id + 1000);
    await collect();
    expect(filesIn(database)).toEqual(before);

    const run = pool.run.bind(pool);
    const spy = vi.spyOn(pool, 'run').mockImplementationOnce(async (...call) => {
      const copied = await run(...call);
      await asFork(null).then(collect);
      return copied;
    });
    await collect().finally(() => spy.mockRestore());
    expect(filesIn(database)).not.toEqual(before);
    await database.verify();
  });

  it.each([1, 2])('loses no write while two servers write, compact and collect at once (seed %i)', async (seed) => {
    const { database, first } = await started();
    const replica = await openPlatform(host.platform.config);
    onTestFinished(replica.close);
    const random = new Random(seed);
    const anyServer = (): Platform['hosted'] => random.pick([host.platform, replica]).hosted;
    const heads: Record<string, Address | null> = {};
    const write = async (ref: string) => {
      for (let i = 0; i < 8; i++) {
        const move = await prepare(
          await anyServer().snapshot(database.id),
          ref,
          `${ref} ${i}`,
          heads[ref] ?? first.address,
        );
        expect(await anyServer().moveRefs(move)).toMatchObject({ moved: true });
        heads[ref] = move.changes[0].after;
        if (random.chance(0.15)) await anyServer().collectGarbage(database.id);
      }
    };
    await Promise.all(['a', 'b', 'c'].map((name) => write(`refs/heads/${name}`)));
    expect(await database.refs()).toMatchObject(heads);
    await database.verify();
  });
});
