import { xxh3 } from '@node-rs/xxhash';
import { addressOf, MemoryStore } from '@rowhouse/chunks';
import { Random } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';
import {
  AddressMap,
  buildTree,
  diffTrees,
  EditBuffer,
  Encoding,
  EntrySorter,
  mergeTrees,
  nodeReferences,
  rowFormat,
  runSteps,
  Tree,
  TupleDescriptor,
} from '../src/index.ts';
import { KeyHash } from '../src/trees/key-hash.ts';

class CountingStore extends MemoryStore {
  touched = 0;
  get(address) {
    this.touched++;
    return super.get(address);
  }
  put(chunk) {
    this.touched++;
    return super.put(chunk);
  }
}

// Padded keys give three levels with a few thousand entries.
const keys = new TupleDescriptor([{ encoding: Encoding.Int32 }, { encoding: Encoding.String }]);
const values = new TupleDescriptor([{ encoding: Encoding.String }]);
const format = rowFormat(keys, values);
const store = new CountingStore();
const PADDING = 'k'.repeat(300);

type Model = Map<number, string>;
const keyOf = (id) => keys.encode([id, PADDING], store);
const idOf = (key) => keys.field(key, 0, store);
const textOf = (value) => value && values.field(value, 0, store);
const editOf = (id, text) => ({ key: keyOf(id), value: text === undefined ? undefined : values.encode([text], store) });
const sorted = (model) => [...model].sort(([a], [b]) => a - b);
const treeOf = (model) =>
  buildTree(
    store,
    format,
    sorted(model).map(([id, text]) => editOf(id, text)),
  );

function entriesOf(cursor) {
  const entries = [];
  while (cursor.next()) entries.push([idOf(cursor.key()), textOf(cursor.value())]);
  return entries;
}

function randomModel(random: Random): Model {
  const size = random.pick([0, 1, 12, 300, 2000]);
  return new Map(Array.from({ length: size }, (_, i) => [2 * i, 'v'.repeat(random.int(0, 60))]));
}

/** Scattered edits, and runs that fill or empty whole subtrees, some of them past either end. */
function randomEdits(random: Random, model: Model): Map<number, string | undefined> {
  const edits = new Map();
  for (let runs = random.int(0, 6); runs > 0; runs--) {
    const first = random.int(-50, 2 * model.size + 20);
    const text = random.chance(0.4) ? undefined : 'e'.repeat(random.int(1, 80));
    for (let i = random.pick([0, 0, 3, 40, 900]); i >= 0; i--) edits.set(first + i, text);
  }
  return edits;
}

function edited(model: Model, edits): Model {
  return new Map([...new Map([...model, ...edits])].filter(([, text]) => text !== undefined));
}

function randomRange(random: Random, model: Model) {
  const [low, high] = [0, 1].map(() => ({
    id: random.int(-5, 2 * model.size + 5),
    inclusive: random.chance(0.5),
    open: random.chance(0.2),
  }));
  const bound = ({ id, inclusive, open }) => (open ? undefined : keys.bound([id], inclusive, store));
  const holds = ([id]) =>
    (low.open || id > low.id || (low.inclusive && id === low.id)) &&
    (high.open || id < high.id || (high.inclusive && id === high.id));
  return { range: { low: bound(low), high: bound(high) }, holds };
}

const SEEDS = Array.from({ length: 30 }, (_, seed) => seed);

describe('pinned addresses', () => {
  it('are those of Dolt for empty trees', () => {
    expect(Tree.empty(store, format).address).toBe('52qkcc17dcqtblc9aml4so2jrooun338');
    expect(addressOf(AddressMap.empty(store).rootBytes)).toBe('o0te4bsh307ieff51bhqo7omuobm5cdc');
  });
});

describe.each(SEEDS)('seed %i', (seed) => {
  it('edits give the tree that a fresh build gives', () => {
    const random = new Random(seed);
    let model = randomModel(random);
    let tree = treeOf(model);
    for (let round = 0; round < 4; round++) {
      const edits = randomEdits(random, model);
      model = edited(model, edits);
      tree = tree.apply(sorted(edits).map(([id, text]) => editOf(id, text)));
      expect(tree.address).toBe(treeOf(model).address);
      expect(tree.count).toBe(model.size);
    }
  });

  it('scans, counts and finds entries', () => {
    const random = new Random(seed);
    const model = randomModel(random);
    const tree = Tree.load(store, format, treeOf(model).save());
    for (let round = 0; round < 5; round++) {
      const { range, holds } = randomRange(random, model);
      const expected = sorted(model).filter(holds);
      expect(entriesOf(tree.scan(range))).toEqual(expected);
      expect(entriesOf(tree.scan(range, true))).toEqual(expected.toReversed());
      expect(tree.countRange(range)).toBe(expected.length);
      const ordinal = random.int(0, model.size + 1);
      expect(entriesOf(tree.scanFrom(ordinal))).toEqual(sorted(model).slice(ordinal));
      expect(textOf(tree.get(keyOf(ordinal)))).toBe(model.get(ordinal));
    }
  });

  it('diffs within any range', () => {
    const random = new Random(seed);
    const before = randomModel(random);
    const after = edited(before, randomEdits(random, before));
    const changes = sorted(new Map([...before, ...after]))
      .map(([id]) => [id, before.get(id), after.get(id)])
      .filter(([, old, now]) => old !== now);
    for (const { range, holds } of [{ range: {}, holds: () => true }, randomRange(random, after)]) {
      const found = [...diffTrees(treeOf(before), treeOf(after), { range })];
      expect(found.map((change) => [idOf(change.key), textOf(change.before), textOf(change.after)])).toEqual(
        changes.filter(holds),
      );
    }
  });

  it.each([false, true])('merges three ways (asking about equal changes: %s)', (resolveEqualChanges) => {
    const random = new Random(seed);
    const base = randomModel(random);
    const shared = edited(base, randomEdits(random, base));
    const [ours, theirs] = [0, 1].map(() => edited(shared, randomEdits(random, base)));
    const expected = new Map();
    for (const id of new Set([...base.keys(), ...ours.keys(), ...theirs.keys()])) {
      const [old, our, their] = [base, ours, theirs].map((model) => model.get(id));
      const alike = our === their && !resolveEqualChanges;
      expected.set(id, our === old ? their : their === old || alike ? our : `${old}|${our}|${their}`);
    }
    const resolve = (collision) =>
      values.encode(
        [[collision.base, collision.ours, collision.theirs].map((value) => `${textOf(value)}`).join('|')],
        store,
      );
    const merged = runSteps(mergeTrees(treeOf(base), treeOf(ours), treeOf(theirs), { resolve, resolveEqualChanges }));
    expect(merged.address).toBe(treeOf(edited(new Map(), expected)).address);
  });

  it('buffers edits, with savepoints that outlive flushes', () => {
    const random = new Random(seed);
    let model = randomModel(random);
    const buffer = new EditBuffer(treeOf(model), random.pick([5000, 100_000, 10_000_000]));
    const savepoints = [];
    for (let round = 0; round < 4; round++) {
      savepoints.push({ model, savepoint: buffer.savepoint() });
      const earlier = { model, cursor: buffer.scan() };
      const edits = randomEdits(random, model);
      for (const [id, text] of random.shuffled([...edits])) {
        if (text === undefined) buffer.delete(keyOf(id));
        else buffer.put(keyOf(id), editOf(id, text).value);
      }
      model = edited(model, edits);
      expect(entriesOf(earlier.cursor)).toEqual(sorted(earlier.model));
      if (random.chance(0.3)) {
        const chosen = random.pick(savepoints);
        buffer.flush();
        buffer.rollbackTo(chosen.savepoint);
        model = chosen.model;
      }
      const { range, holds } = randomRange(random, model);
      expect(entriesOf(buffer.scan(range))).toEqual(sorted(model).filter(holds));
      expect(entriesOf(buffer.scan(range, true))).toEqual(sorted(model).filter(holds).reverse());
      for (const id of random.shuffled([...edits.keys()]).slice(0, 40))
        expect(textOf(buffer.get(keyOf(id)))).toBe(model.get(id));
    }
    expect(buffer.flush().address).toBe(treeOf(model).address);
  });
});

it.each([50_000, 500_000, 50_000_000])('sorts stably within %i bytes of memory', (memoryBytes) => {
  const random = new Random(memoryBytes);
  const edits = Array.from({ length: 3000 }, (_, i) => [
    random.int(-500, 500),
    random.chance(0.1) ? undefined : `${i}`,
  ]);
  const sorter = new EntrySorter(store, format, { memoryBytes });
  for (const { key, value } of edits.map(([id, text]) => editOf(id, text))) sorter.add(key, value);
  const result = [...sorter.sorted()];
  expect(result.map(({ key, value }) => [idOf(key), textOf(value)])).toEqual(sorted(edits));
  expect(buildTree(store, format, result).address).toBe(treeOf(edited(new Map(), edits)).address);
});

it('touches a few chunks to edit, diff or merge a large tree', () => {
  const base = treeOf(new Map(Array.from({ length: 30_000 }, (_, id) => [id, 'v'])));
  const appended = base.apply(Array.from({ length: 10_000 }, (_, i) => editOf(40_000 + i, 'new')));
  store.touched = 0;
  const ours = base.apply([editOf(7000, 'ours')]);
  expect([...diffTrees(base, ours)]).toHaveLength(1);
  const merged = runSteps(mergeTrees(base, ours, appended, { resolve: () => undefined }));
  expect(store.touched).toBeLessThan(100);
  expect(merged.address).toBe(appended.apply([editOf(7000, 'ours')]).address);
});

it('hashes short keys as the native library does', () => {
  const random = new Random(5);
  for (let round = 0; round < 5000; round++) {
    const seed = Buffer.from(random.bytes(8)).readBigUInt64LE();
    const bytes = random.bytes(random.int(1, 40)).map((byte) => (round % 4 === 0 ? byte | 0xfe : byte));
    expect(new KeyHash(seed).of(bytes, 1, bytes.length)).toBe(
      Number(xxh3.xxh64(bytes.subarray(1), seed) & 0xffffffffn),
    );
  }
});

it('refuses edits that are out of order, and an oversized row', () => {
  expect(() => buildTree(store, format, [editOf(2, 'b'), editOf(1, 'a')])).toThrow(/sorted by key/);
  expect(() => buildTree(store, format, [editOf(1, 'a'.repeat(65_400))])).toThrow(/TEXT or BLOB/);
});

it('keeps names in byte order across levels, and lists what it refers to', () => {
  const entries = Array.from({ length: 1000 }, (_, i) => [
    `refs/${i % 2 ? 'tags' : 'heads'}/é${i}`,
    addressOf(Buffer.from(`${i}`)),
  ]);
  const map = AddressMap.fromRoot(store, AddressMap.empty(store).with(entries).rootBytes);
  expect([...map.entries('refs/heads/')]).toEqual(entries.filter(([name]) => name.includes('heads')).sort());
  expect(map.with([[entries[3][0], undefined]]).get(entries[3][0])).toBeUndefined();
  const reached = [];
  const visit = (address) => (store.has(address) ? nodeReferences(store.get(address), visit) : reached.push(address));
  nodeReferences(map.rootBytes, visit);
  expect(reached.sort()).toEqual(entries.map(([, address]) => address).sort());
});

it('reports any damaged node as a storage error', () => {
  const random = new Random(1);
  const chunk = treeOf(
    new Map([
      [1, 'a'],
      [2, 'b'],
    ]),
  ).rootBytes;
  let refused = 0;
  for (let at = 0; at < 80; at++) {
    const damaged = Buffer.from(chunk);
    damaged[at] ^= random.int(1, 255);
    try {
      nodeReferences(damaged, () => {});
    } catch (error) {
      expect(error.name).toBe('StorageError');
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(30);
});
