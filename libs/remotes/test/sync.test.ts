import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Address, type ChunkStore, LocalStore, MemoryStore, ZERO_ADDRESS } from '@rowhouse/chunks';
import {
  type Commit,
  createCommit,
  fsck,
  log,
  type RefEdit,
  RefMap,
  RootValue,
  writeTag,
  writeWorkingSet,
} from '@rowhouse/history';
import {
  type CloneOptions,
  cloneInto,
  fetchRefs,
  fetchRoot,
  openRemote,
  parseFetchSpec,
  parseRemoteUrl,
  pushRefs,
  pushRoot,
  type Remote,
} from '@rowhouse/remotes';
import { Dolt, lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it, onTestFinished } from 'vitest';

const MAIN = 'refs/heads/main';
const SIDE = 'refs/heads/side';
const ALL = { specs: [parseFetchSpec('refs/heads/*:refs/remotes/origin/*', 'origin')] };
const author = { name: 'Test Author', email: 'author@example.test' };

function commitsOn(store: ChunkStore, parent: Commit | undefined, count: number, message = 'change'): Commit {
  const commit = createCommit(store, {
    root: RootValue.empty(store).address,
    parents: parent ? [parent] : [],
    message,
    author,
    time: 1,
  });
  return count === 1 ? commit : commitsOn(store, commit, count - 1, message);
}

const refsOf = (store: ChunkStore) => RefMap.load(store, store.root());
const apply = (store: ChunkStore, edits: RefEdit[]) => store.commit(refsOf(store).with(edits).address, store.root());
const tagOn = (store: ChunkStore, commit: Address) => writeTag(store, { commit, tagger: author, message: '', time: 1 });

async function open(folder = scratchFolder()): Promise<Remote> {
  const remote = await openRemote(parseRemoteUrl(`file://${folder}`), { create: true });
  onTestFinished(() => remote[Symbol.asyncDispose]());
  return remote;
}

async function cloned(remote: Remote, options: Partial<CloneOptions> = {}): Promise<LocalStore> {
  const store = LocalStore.open(scratchFolder(), { create: true });
  onTestFinished(() => store.close());
  await cloneInto(remote, store, { remoteName: 'origin', ...options });
  expect(fsck(store, store.root()).problems).toEqual([]);
  return store;
}

/** `main` with a tag, and `side` ahead of it with another. */
async function published(length = 3) {
  const [store, remote] = [new MemoryStore(), await open()];
  const main = commitsOn(store, undefined, length);
  const side = commitsOn(store, main, 1);
  await pushRefs(store, remote, [
    { ref: MAIN, to: main.address },
    { ref: SIDE, to: side.address },
    { ref: 'refs/tags/v1', to: tagOn(store, main.address) },
    { ref: 'refs/tags/v2', to: tagOn(store, side.address) },
  ]);
  return { store, remote, main, side };
}

/** The remote, with one of its calls replaced. */
function altered(remote: Remote, changes: Partial<Remote>): Remote {
  return new Proxy(remote, { get: (_, key) => changes[key] ?? remote[key]?.bind?.(remote) ?? remote[key] });
}

describe('clone', () => {
  it('takes every branch and tag, or those of one branch', async () => {
    const { remote } = await published();
    const names = async (options = {}) =>
      refsOf(await cloned(remote, options))
        .list('refs/')
        .map(([name]) => name);
    expect(await names()).toEqual(['heads/main', 'remotes/origin/main', 'remotes/origin/side', 'tags/v1', 'tags/v2']);
    expect(await names({ singleBranch: true })).toEqual(['heads/main', 'remotes/origin/main', 'tags/v1']);
    await expect(names({ branch: 'typo' })).rejects.toThrow(/"typo" not found.*It has main, side/);
    await expect(cloned(await open())).rejects.toThrow(/contains no Dolt data/);
  });

  it('stops at a depth, and the shallow clone can fetch and push, but not fill another remote', async () => {
    const { remote, main } = await published(600);
    const shallow = await cloned(remote, { depth: 2 });
    expect([...log(shallow, [main])]).toHaveLength(2);
    apply(shallow, await fetchRefs(remote, shallow, ALL));
    expect(refsOf(shallow).get('refs/remotes/origin/side')).toBeDefined();
    const update = { ref: MAIN, to: commitsOn(shallow, main, 1, 'from the shallow clone').address };
    expect(await pushRefs(shallow, remote, [update])).toMatchObject([{ outcome: 'fast-forwarded' }]);
    await expect(pushRefs(shallow, await open(), [update])).rejects.toThrow(/not in this shallow clone/);
  });
});

describe('fetch', () => {
  it('follows moved branches, keeps our own tags, and prunes only when asked', async () => {
    const { store, remote, main } = await published();
    const copy = await cloned(remote);
    const ourTag = tagOn(copy, main.parents[0]);
    apply(copy, [
      ['refs/tags/v1', ourTag],
      ['refs/remotes/other/side', main.address],
    ]);
    const next = commitsOn(store, main, 2, 'later');
    await pushRefs(store, remote, [
      { ref: MAIN, to: next.address },
      { ref: SIDE, to: undefined },
    ]);
    const moved = ['refs/remotes/origin/main', next.address];
    expect(await fetchRefs(remote, copy, ALL)).toEqual([moved]);
    expect(await fetchRefs(remote, copy, { ...ALL, prune: true })).toEqual([
      moved,
      ['refs/remotes/origin/side', undefined],
    ]);
    await expect(fetchRefs(remote, copy, { specs: [parseFetchSpec('side', 'origin')] })).rejects.toThrow(
      /"side" not found/,
    );
  });

  it.each([
    [
      'forged',
      (chunks: Map<Address, Uint8Array>, at: Address) => chunks.set(at, Buffer.from('forged')),
      /does not match its hash/,
    ],
    ['missing', (chunks: Map<Address, Uint8Array>, at: Address) => chunks.delete(at), /lacks chunk/],
  ])('keeps nothing when a chunk deep down is %s', async (_, spoil, message) => {
    const { store, remote, side } = await published();
    const copy = await cloned(remote);
    const deep = commitsOn(store, side, 1, 'deep');
    const head = commitsOn(store, deep, 3);
    await pushRefs(store, remote, [{ ref: MAIN, to: head.address }]);
    const read: Remote['read'] = async (addresses) => {
      const chunks = await remote.read(addresses);
      spoil(chunks, deep.address);
      return chunks;
    };
    const before = readdirSync(copy.folder);
    await expect(fetchRefs(altered(remote, { read }), copy, ALL)).rejects.toThrow(message);
    expect([copy.has(head.address), readdirSync(copy.folder)]).toEqual([false, before]);
  });
});

describe('push', () => {
  it('drops commits and replaces tags only by force, and never deletes the last branch', async () => {
    const { store, remote, main } = await published();
    const back = [{ ref: SIDE, to: main.address }];
    const retag = [{ ref: 'refs/tags/v2', to: tagOn(store, main.address) }];
    await expect(pushRefs(store, remote, back)).rejects.toThrow(/non-fast-forward/);
    await expect(pushRefs(store, remote, retag)).rejects.toThrow(/another tag v2/);
    expect(await pushRefs(store, remote, [...back, ...retag], { force: true })).toMatchObject([
      { outcome: 'forced' },
      { outcome: 'forced' },
    ]);
    expect(await pushRefs(store, remote, back)).toMatchObject([{ outcome: 'unchanged' }]);
    const both = [MAIN, SIDE].map((ref) => ({ ref, to: undefined }));
    await expect(pushRefs(store, remote, both)).rejects.toThrow(/last branch/);
  });

  it('tries again when another branch has moved, and gives up when its own has', async () => {
    const { store, remote, main } = await published();
    const other = await open(remote.scratchFolder);
    const raced = (ref: string, message: string) => {
      const rival = [{ ref, to: commitsOn(store, main, 1, message).address }];
      const commit: Remote['commit'] = async (...args) => {
        await pushRefs(store, other, rival, { force: true });
        return remote.commit(...args);
      };
      return altered(remote, { commit });
    };
    const ours = commitsOn(store, main, 1, 'ours');
    await pushRefs(store, raced(SIDE, 'theirs'), [{ ref: MAIN, to: ours.address }]);
    const refs = refsOf(await cloned(remote));
    expect([refs.get(MAIN), refs.get('refs/remotes/origin/side')]).toEqual([
      ours.address,
      commitsOn(store, main, 1, 'theirs').address,
    ]);
    const more = [{ ref: MAIN, to: commitsOn(store, ours, 1).address }];
    await expect(pushRefs(store, raced(MAIN, 'theirs again'), more)).rejects.toThrow(/non-fast-forward/);
  });

  it("moves a server's working set with its branch, unless that would lose changes", async () => {
    const { store, remote, main, side } = await published();
    const server = altered(remote, { hasWorkingSets: true });
    const dirty = writeWorkingSet(store, {
      working: RootValue.empty(store).withCollation('utf8mb4_general_ci').address,
      staged: main.root,
    });
    await pushRoot(
      store,
      remote,
      RefMap.load(store, ZERO_ADDRESS).with([
        [MAIN, main.address],
        ['workingSets/heads/main', dirty],
      ]).address,
    );
    const update = [{ ref: MAIN, to: side.address }];
    await expect(pushRefs(store, server, update)).rejects.toThrow(/uncommitted changes/);
    await pushRefs(store, server, update, { force: true });
    const copy = new MemoryStore();
    expect(RefMap.load(copy, await fetchRoot(remote, copy)).workingSet('main')).toMatchObject({
      working: side.root,
      staged: side.root,
    });
  });
});

describe.skipIf(lacks('dolt'))('with dolt', () => {
  it('clones what dolt pushed, and pushes what dolt then pulls', async () => {
    const [dolt, folder] = [new Dolt(), scratchFolder()];
    const work = await dolt.init(`
      CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1); CALL dolt_commit('-Am', 'One');
      CALL dolt_remote('add', 'origin', 'file://${folder}'); CALL dolt_push('origin', 'main');`);
    const remote = await open(folder);
    const copy = await cloned(remote);
    const head = refsOf(copy).branch('main') as Commit;
    const next = createCommit(copy, { root: head.root, parents: [head], message: 'Two', author, time: 1 });
    await pushRefs(copy, remote, [{ ref: MAIN, to: next.address }]);
    await dolt.run(work, ['pull', 'origin', 'main']);
    expect(await dolt.query(work, "SELECT hashof('main') AS head")).toEqual([{ head: next.address }]);
    await dolt.run(work, ['clone', `file://${folder}`, join(scratchFolder(), 'again')]);
  });
});
