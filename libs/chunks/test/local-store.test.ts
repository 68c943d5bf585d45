import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addressOf, JOURNAL_NAME, LocalStore, parseAddress, requireChunk, ZERO_ADDRESS } from '@rowhouse/chunks';
import { Dolt, lacks, Random, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import { BulkWriter } from '../src/index.ts';
import { node, putTree, walkNode, withCode } from './chunk-graphs.ts';

/** A store with three commits, copied as a crash would leave it: before `close` has updated the manifest. */
async function crashedStore() {
  const [live, folder, random] = [scratchFolder(), scratchFolder(), new Random(1)];
  const store = LocalStore.open(live, { create: true });
  const commits = [0, 1, 2].map(() => {
    const [root] = putTree(store, random, 2);
    store.commit(root, store.root());
    return { root, end: store.size };
  });
  await store.flush();
  cpSync(live, folder, { recursive: true });
  await store.close();
  const journal = join(folder, JOURNAL_NAME);
  return { folder, journal, bytes: readFileSync(journal), commits };
}

describe('the journal', () => {
  it('is padded during a run of small commits, which neither a reader nor a later writer minds', async () => {
    const folder = scratchFolder();
    const store = LocalStore.open(folder, { create: true });
    for (let made = 0; made < 40; made++) store.commit(store.put(node([], `commit ${made}`)), store.root());
    await store.flush();
    const onDisk = () => readFileSync(join(folder, JOURNAL_NAME)).length;
    expect(onDisk()).toBeGreaterThan(store.size);
    expect(LocalStore.open(folder, { readOnly: true }).root()).toBe(store.root());
    const crashed = scratchFolder();
    cpSync(folder, crashed, { recursive: true });
    const recovered = LocalStore.open(crashed);
    expect([recovered.root(), recovered.size]).toEqual([store.root(), store.size]);
    await Promise.all([store.close(), recovered.close()]);
    expect(onDisk()).toBe(store.size);
  });

  it("is read from dolt's repository", async () => {
    const store = LocalStore.open(join(import.meta.dirname, 'fixtures', 'journal'), { readOnly: true });
    expect(store.root()).toBe('t4jr3k76eocuu33cl02j3a51rp3qglpd');
    expect(Buffer.from(requireChunk(store, store.root())).includes('refs/heads/main')).toBe(true);
    expect(store.rootHistory.length).toBeGreaterThan(2);
    await store.close();
  });

  it('gives back a chunk of every small length', async () => {
    const folder = scratchFolder();
    const store = LocalStore.open(folder, { create: true });
    const addresses = Array.from({ length: 700 }, (_, i) => store.put(Buffer.alloc(i + 1, i)));
    store.commit(addresses[0], ZERO_ADDRESS);
    await store.close();
    const reopened = LocalStore.open(folder, { readOnly: true });
    expect(addresses.map((address) => addressOf(requireChunk(reopened, address)))).toEqual(addresses);
  });

  it('gives the last whole commit wherever it is cut', async () => {
    const { folder, journal, bytes, commits } = await crashedStore();
    for (let length = 0; length <= bytes.length; length++) {
      writeFileSync(journal, bytes.subarray(0, length));
      const store = LocalStore.open(folder, { readOnly: true });
      expect(store.root()).toBe(commits.findLast(({ end }) => end <= length)?.root ?? ZERO_ADDRESS);
      await store.close();
    }
  });

  it.each([
    ['padding', Buffer.alloc(3_000_000)],
    ['noise', new Random(2).bytes(500)],
    ['a huge length', Buffer.alloc(50, 0xff)],
  ])('takes new commits after a tail of %s', async (_, tail) => {
    const { folder, journal, commits } = await crashedStore();
    appendFileSync(journal, tail);
    const store = LocalStore.open(folder);
    const next = store.put(node([commits[2].root]));
    expect(store.commit(next, commits[2].root)).toBe(true);
    await store.close();
    expect(LocalStore.open(folder, { readOnly: true }).rootHistory.map(({ root }) => root)).toEqual([
      ...commits.map(({ root }) => root),
      next,
    ]);
  });

  it('is refused, and not cut, when a bit of what was saved has flipped, even in the last commit', async () => {
    const { folder, journal, bytes } = await crashedStore();
    for (const at of [40, bytes.length - 10]) {
      const damaged = Buffer.from(bytes);
      damaged[at] ^= 1;
      writeFileSync(journal, damaged);
      expect(() => LocalStore.open(folder)).toThrow(/yet it had been saved/);
      expect(readFileSync(journal).equals(damaged)).toBe(true);
    }
  });

  it('drops commits that were never synced, when a power cut left a hole before them', async () => {
    const [live, folder, random] = [scratchFolder(), scratchFolder(), new Random(1)];
    const store = LocalStore.open(live, { create: true });
    const commit = () => store.commit(putTree(store, random)[0], store.root());
    commit();
    await store.flush();
    const [saved, savedSize] = [store.root(), store.size];
    commit();
    commit();
    cpSync(live, folder, { recursive: true });
    await store.close();
    const journal = join(folder, JOURNAL_NAME);
    writeFileSync(journal, readFileSync(journal).fill(0, savedSize, savedSize + 512));
    const reopened = LocalStore.open(folder);
    expect(reopened.root()).toBe(saved);
    await reopened.close();
  });

  it("is refused, and not cut, when it is dolt's and the damage has commits after it", async () => {
    const folder = scratchFolder();
    cpSync(join(import.meta.dirname, 'fixtures', 'journal'), folder, { recursive: true });
    const journal = join(folder, JOURNAL_NAME);
    const bytes = readFileSync(journal);
    bytes[40] ^= 1;
    writeFileSync(journal, bytes);
    expect(() => LocalStore.open(folder)).toThrow(/yet commits follow it/);
    expect(readFileSync(journal).equals(bytes)).toBe(true);
  });

  it('loses no acknowledged commit when its process is killed', async () => {
    const folder = scratchFolder();
    const script = `
      import { LocalStore } from '@rowhouse/chunks';
      const store = LocalStore.open(process.argv[1], { create: true });
      let count = 0;
      await Promise.all([1, 2, 3, 4].map(async () => {
        for (;;) {
          const root = store.put(Buffer.from(String(count++).padEnd(3000)));
          store.commit(root, store.root());
          await store.flush();
          console.log(root);
        }
      }));`;
    const args = ['--conditions=rowhouse-source', '--input-type=module', '-e', script, folder];
    const child = spawn(process.execPath, args, { cwd: import.meta.dirname });
    let output = '';
    child.stdout.on('data', (text) => {
      output += text;
      if (output.length > 33 * 200) child.kill('SIGKILL');
    });
    await once(child, 'close');
    const store = LocalStore.open(folder);
    const roots = new Set(store.rootHistory.map(({ root }) => root));
    const acknowledged = output.split('\n').slice(0, -1).map(parseAddress);
    expect(acknowledged.length).toBeGreaterThanOrEqual(200);
    expect(acknowledged.filter((root) => !roots.has(root) || !store.get(root))).toEqual([]);
    await store.close();
  });
});

describe('the lock', () => {
  it('admits one writer, any number of readers, and the next writer after a close', async () => {
    const folder = scratchFolder();
    const writer = LocalStore.open(folder, { create: true });
    const root = writer.put(node([]));
    writer.commit(root, ZERO_ADDRESS);
    expect(() => LocalStore.open(folder)).toThrow(
      expect.objectContaining(withCode('locked', /another Rowhouse or dolt/)),
    );
    const reader = LocalStore.open(folder, { readOnly: true });
    expect(reader.root()).toBe(root);
    expect(() => reader.put(node([], 'more'))).toThrow(/for reading only/);
    await writer.close();
    expect(() => writer.put(node([], 'late'))).toThrow(/has been closed/);
    await LocalStore.open(folder).close();
  });

  it('is not made where there is no database', () => {
    const folder = scratchFolder();
    expect(() => LocalStore.open(folder)).toThrow(/holds no database/);
    expect(readdirSync(folder)).toEqual([]);
  });
});

describe('a bulk writer', () => {
  it('adds its chunks to the store when finished, and otherwise leaves nothing', async () => {
    const [folder, random] = [scratchFolder(), new Random(6)];
    const store = LocalStore.open(folder, { create: true });
    const earlier = putTree(store, random);
    const before = readdirSync(folder);
    {
      using abandoned = new BulkWriter(store);
      expect(store.has(putTree(abandoned, random)[0])).toBe(false);
    }
    expect(readdirSync(folder)).toEqual(before);

    using bulk = new BulkWriter(store);
    const loaded = putTree(bulk, random);
    const root = bulk.put(node([earlier[0], loaded[0]]));
    bulk.finish();
    store.commit(root, ZERO_ADDRESS);
    await store.close();
    const reopened = LocalStore.open(folder, { readOnly: true });
    expect([root, ...earlier, ...loaded].filter((address) => !reopened.get(address))).toEqual([]);
  });
});

describe('garbage collection', () => {
  it('keeps what the root and the named addresses reach, and nothing else', async () => {
    const [folder, random] = [scratchFolder(), new Random(4)];
    const store = LocalStore.open(folder, { create: true });
    const [garbage, held, live] = [0, 1, 2].map(() => putTree(store, random));
    store.commit(live[0], ZERO_ADDRESS);
    const pending = store.flush();
    const { bytesBefore, bytesAfter } = await store.collectGarbage(walkNode, [held[0]]);
    await pending;
    expect(bytesAfter).toBeLessThan(bytesBefore);
    expect(garbage.filter((address) => store.get(address))).toEqual([]);
    expect(existsSync(join(folder, JOURNAL_NAME))).toBe(false);

    await store.collectGarbage(walkNode, [held[0]]);
    store.commit(store.put(node([live[0], held[0]])), live[0]);
    await store.close();
    const reopened = LocalStore.open(folder);
    for (const address of [...held, ...live]) expect(addressOf(requireChunk(reopened, address))).toBe(address);
    await reopened.close();
  });

  it('keeps what is put, read or committed meanwhile, and can be stopped', async () => {
    const [folder, random] = [scratchFolder(), new Random(5)];
    const store = LocalStore.open(folder, { create: true });
    const [garbage, read, putAgain, live] = [0, 1, 2, 3].map(() => putTree(store, random));
    const again = requireChunk(store, putAgain[0]);
    store.commit(live[0], ZERO_ADDRESS);
    const stopped = store.collectGarbage(walkNode, [], { signal: AbortSignal.abort() });
    await expect(stopped).rejects.toMatchObject({ name: 'AbortError' });
    expect(readdirSync(folder).filter((name) => name.includes('tmp'))).toEqual([]);

    let [waits, pending, committed] = [0, [], []];
    const writersEnded = async () => {
      if (++waits < 2) return true;
      [pending, committed] = [putTree(store, random), putTree(store, random)];
      store.commit(committed[0], live[0]);
      store.get(read[0]);
      store.put(again);
      return true;
    };
    await store.collectGarbage(walkNode, [], { writersEnded, inUse: [] });
    await store.close();
    const reopened = LocalStore.open(folder, { readOnly: true });
    expect(reopened.root()).toBe(committed[0]);
    expect([...read, ...putAgain, ...pending, ...committed].filter((address) => !reopened.get(address))).toEqual([]);
    expect(garbage.filter((address) => reopened.has(address))).toEqual([]);
  });

  it('changes nothing when a chunk is missing, unless it is a ghost', async () => {
    const folder = scratchFolder();
    const store = LocalStore.open(folder, { create: true });
    const absent = addressOf(node([], 'an older commit'));
    const spare = store.put(node([], 'spare'));
    store.commit(store.put(node([absent])), ZERO_ADDRESS);
    await expect(store.collectGarbage(walkNode)).rejects.toMatchObject(withCode('missing-chunk'));
    expect(store.has(spare)).toBe(true);

    store.addGhosts([absent]);
    await store.collectGarbage(walkNode);
    await store.close();
    const reopened = LocalStore.open(folder, { readOnly: true });
    expect(reopened.has(spare)).toBe(false);
    expect(() => requireChunk(reopened, absent)).toThrow(/shallow clone/);
  });
});

describe.skipIf(lacks('dolt'))('beside dolt', () => {
  it("keeps dolt from writing while it holds the lock, and hands back a store that dolt's own collection made", async () => {
    const dolt = new Dolt();
    const folder = await dolt.init(
      "CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1); CALL dolt_commit('-Am', 'One')",
    );
    await dolt.run(folder, ['gc']);
    const store = LocalStore.open(join(folder, '.dolt', 'noms'));
    const root = store.root();
    const refused = await dolt.attempt(folder, ['sql', '-q', 'INSERT INTO t VALUES (2)']);
    expect(refused.stdout + refused.stderr).toMatch(/read only|locked/);

    // Away and back, which starts a journal of our own writing.
    store.commit(store.put(node([])), root);
    store.commit(root, store.root());
    await store.close();
    await dolt.sql(folder, 'INSERT INTO t VALUES (3)');
    expect(await dolt.query(folder, 'SELECT id FROM t')).toEqual([{ id: 1 }, { id: 3 }]);
  });
});
