import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  addressOf,
  BareStore,
  ChunkCache,
  type ChunkStore,
  LocalStore,
  MemoryStore,
  reachableChunks,
  requireChunk,
  SnapshotStore,
  ZERO_ADDRESS,
} from '@rowhouse/chunks';
import { Random, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { node, putTree, walkNode, withCode } from './chunk-graphs.ts';

const onDisk: [string, (folder: string) => ChunkStore][] = [
  ['local', (folder) => LocalStore.open(folder, { create: true, cache: 2000 })],
  ['bare', (folder) => BareStore.open(folder, { create: true })],
];

describe.each([['memory', () => new MemoryStore()], ...onDisk])('a %s store', (_, open) => {
  it('reads what was put, and swaps its root only from the expected one', async () => {
    const store = open(scratchFolder());
    const [a, b] = [store.put(node([], 'a')), store.put(node([], 'b'))];
    expect(store.get(a)).toEqual(node([], 'a'));
    expect(store.has(addressOf(node([], 'c')))).toBe(false);
    expect(() => requireChunk(store, addressOf(node([], 'c')))).toThrow(/is missing/);
    expect([store.root(), store.commit(a, b), store.commit(a, ZERO_ADDRESS), store.commit(b, ZERO_ADDRESS)]).toEqual([
      ZERO_ADDRESS,
      false,
      true,
      false,
    ]);
    expect(store.root()).toBe(a);
    await store.close();
  });
});

describe.each(onDisk)('a %s store on disk', (_, open) => {
  it('has every commit after reopening', async () => {
    const [folder, random] = [scratchFolder(), new Random(1)];
    const trees = [];
    for (let round = 0; round < 5; round++) {
      const store = open(folder);
      expect(store.root()).toBe(trees.at(-1)?.[0] ?? ZERO_ADDRESS);
      for (const address of trees.flat()) expect(addressOf(requireChunk(store, address))).toBe(address);
      trees.push(putTree(store, random));
      store.commit(trees[round][0], store.root());
      await store.close();
    }
  });

  it('refuses a root that it does not hold', async () => {
    const store = open(scratchFolder());
    expect(() => store.commit(addressOf(node([])), ZERO_ADDRESS)).toThrow(/is missing/);
    await store.close();
  });

  it.each([
    ['', 'corrupt'],
    [`5:__LD_1__:${ZERO_ADDRESS}:${ZERO_ADDRESS}:${ZERO_ADDRESS}`, 'unsupported'],
    [`5:__DOLT__:${ZERO_ADDRESS}:${ZERO_ADDRESS}:${ZERO_ADDRESS}:../../etc/passwd:1`, 'corrupt'],
    [`5:__DOLT__:${ZERO_ADDRESS}:${ZERO_ADDRESS}:${ZERO_ADDRESS}:${'1'.repeat(32)}`, 'corrupt'],
    [`5:__DOLT__:${ZERO_ADDRESS}:${ZERO_ADDRESS}:${ZERO_ADDRESS}:${'1'.repeat(32)}:1`, 'corrupt'],
  ])('refuses the manifest %j, and leaves it as it is', (text, code) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'manifest'), text);
    expect(() => open(folder)).toThrow(expect.objectContaining(withCode(code)));
    expect(readFileSync(join(folder, 'manifest'), 'utf8')).toBe(text);
  });
});

describe('two writers of a bare store', () => {
  it('take turns: the loser sees the new root, and keeps its chunks for the next try', async () => {
    const folder = scratchFolder();
    const [first, second] = [BareStore.open(folder), BareStore.open(folder)];
    const [a, b] = [first.put(node([], 'a')), second.put(node([], 'b'))];
    expect([first.commit(a, ZERO_ADDRESS), second.commit(b, ZERO_ADDRESS), second.root()]).toEqual([true, false, a]);
    const both = second.put(node([a, b]));
    expect(second.commit(both, a)).toBe(true);
    first.refresh();
    expect([...reachableChunks(first, [first.root()], walkNode)]).toHaveLength(3);
  });

  it('refuses the store of a working repository', () => {
    const folder = scratchFolder();
    cpSync(join(import.meta.dirname, 'fixtures', 'journal'), folder, { recursive: true });
    expect(() => BareStore.open(folder)).toThrow(/working repository/);
  });
});

describe('snapshot stores that share a cache', () => {
  it("cannot read each other's chunks", () => {
    const [cache, folder] = [new ChunkCache(), scratchFolder()];
    const [mine, theirs] = [new SnapshotStore([], folder, cache), new SnapshotStore([], folder, cache)];
    const secret = mine.put(node([], 'secret'));
    expect(mine.get(secret)).toBeDefined();
    expect(theirs.get(secret)).toBeUndefined();
  });
});

describe('reachable chunks', () => {
  it('come once each, after all that they refer to', () => {
    const [store, random] = [new MemoryStore(), new Random(5)];
    const all = [store.put(node([]))];
    for (let i = 0; i < 300; i++) all.push(store.put(node([random.pick(all), all[i], random.pick(all)], `${i}`)));
    const seen = new Set();
    for (const [address, chunk] of reachableChunks(store, all.slice(-1), walkNode)) {
      walkNode(chunk, (child) => expect(seen.has(child)).toBe(true));
      expect(seen.has(address)).toBe(false);
      seen.add(address);
    }
    expect(seen.size).toBe(301);
  });

  it('are found down a history of any length', () => {
    const store = new MemoryStore();
    let head = store.put(node([]));
    for (let i = 0; i < 30_000; i++) head = store.put(node([head]));
    expect([...reachableChunks(store, [head], walkNode)]).toHaveLength(30_001);
  });
});
