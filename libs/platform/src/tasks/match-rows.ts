import { hash } from 'node:crypto';
import { ChunkCache, SnapshotStore } from '@rowhouse/chunks';
import type { ColumnPair, EntryDelta, Table } from '@rowhouse/history';
import { Encoding, EntrySorter, rowFormat, Tree, TreeBuilder, TupleDescriptor } from '@rowhouse/prolly';
import { LRUCache } from 'lru-cache';
import { type Cell, rowFormatter } from './cells.ts';

export type RowFate = Pick<EntryDelta, 'kind' | 'key' | 'beforeKey' | 'count'>;

/** Which rows of two versions of a table are the same row, where the versions' primary keys differ. */
export interface Matching {
  readonly by: 'new key' | 'old key' | 'values';
  readonly columns: readonly ColumnPair[];
  /** The changes filed under each version's keys, from just after a key. A modified row is under one that has a key. */
  readonly oldRows: (after: Uint8Array | undefined) => Iterable<RowFate>;
  readonly newRows: (after: Uint8Array | undefined) => Iterable<RowFate>;
}

type Side = 'from' | 'to';

const WITH_FRACTIONS = new Set(['decimal', 'datetime', 'timestamp', 'time']);
const DIGEST = new TupleDescriptor([{ encoding: Encoding.String }]);
/** A row on its way to being matched: the digest of all its cells, its key, and its copies. */
const CANDIDATE = new TupleDescriptor(
  [Encoding.String, Encoding.Bytes, Encoding.Uint64].map((encoding) => ({ encoding })),
);
/** A change: the key of the row's other version, if it has one, and how many equal rows it stands for. */
const FATE = new TupleDescriptor([Encoding.Bytes, Encoding.Uint64].map((encoding) => ({ encoding })));

/** Reads an entry as text that is equal where the values are, whatever their types. A column that it lacks is NULL. */
export function comparableCells(
  table: Table,
  pairs: readonly ColumnPair[],
  side: Side,
): (key: Uint8Array, value: Uint8Array) => Cell[] {
  const format = rowFormatter(
    table,
    pairs.map((pair) => pair[`${side}Position`]),
  );
  const padded = pairs.map((pair) => WITH_FRACTIONS.has(pair[side]?.type.kind ?? ''));
  return (key, value) =>
    format(table.codec.decode(key, value, table.store)).map((cell, at) =>
      padded[at] && cell?.includes('.') ? cell.replace(/\.?0*$/, '') : cell,
    );
}

interface Candidate {
  readonly identity: string;
  readonly contents: string;
  readonly key: Uint8Array;
  copies: number;
}

class Repeated extends Error {}

/** A version's rows, sorted by the digest of the columns that they are matched by. */
function* candidates(
  table: Table,
  side: Side,
  pairs: readonly ColumnPair[],
  { by, columns }: Pick<Matching, 'by' | 'columns'>,
  store: SnapshotStore,
): Generator<Candidate, void, void> {
  const read = comparableCells(table, pairs, side);
  const matched = columns.map((pair) => pairs.indexOf(pair));
  const digest = (cells: unknown): string => hash('sha256', JSON.stringify(cells), 'base64').slice(0, 22);
  const sorter = new EntrySorter(store, rowFormat(DIGEST, CANDIDATE));
  try {
    for (const cursor = table.rows.scan(); cursor.next(); ) {
      const [key, value] = [cursor.key(), cursor.value()];
      const cells = read(key, value);
      const identity = digest(matched.length > 0 ? matched.map((at) => cells[at]) : side);
      const candidate = CANDIDATE.encode([digest(cells), key, table.codec.countOf(value)], store);
      sorter.add(DIGEST.encode([identity], store), candidate);
    }
    let previous: string | undefined;
    for (const { key: sorted, value } of sorter.sorted()) {
      const [identity] = DIGEST.decode(sorted, store) as string[];
      const [contents, key, copies] = CANDIDATE.decode(value as Uint8Array, store) as [string, Uint8Array, number];
      if (by !== 'values' && (copies > 1 || previous === identity)) throw new Repeated();
      previous = identity;
      yield { identity, contents, key, copies };
    }
  } finally {
    sorter.close();
  }
}

/** Gathers one version's changes in any order, and reads them back in its key's. */
class FateFile {
  readonly #store: SnapshotStore;
  readonly #side: Side;
  readonly #format: ReturnType<typeof rowFormat>;
  readonly #sorter: EntrySorter;

  constructor(store: SnapshotStore, table: Table, side: Side) {
    this.#store = store;
    this.#side = side;
    this.#format = rowFormat(table.codec.key, FATE);
    this.#sorter = new EntrySorter(store, this.#format);
  }

  add(key: Uint8Array, partner: Uint8Array | null, copies: number): void {
    this.#sorter.add(key, FATE.encode([partner, copies], this.#store));
  }

  finish(): Matching['oldRows'] {
    const [store, isOld] = [this.#store, this.#side === 'from'];
    const builder = new TreeBuilder(store, this.#format);
    for (const { key, value } of this.#sorter.sorted()) builder.add(key, value as Uint8Array);
    const tree = new Tree(store, this.#format, builder.finish());
    return function* (after) {
      for (const cursor = tree.scan(after && { low: tree.boundAt(after, false) }); cursor.next(); ) {
        const own = cursor.key();
        const [partner, count] = FATE.decode(cursor.value(), store) as [Uint8Array | null, number];
        const [beforeKey, key] = isOld ? [own, partner ?? own] : [partner ?? own, own];
        yield { kind: partner ? 'modified' : isOld ? 'removed' : 'added', key, beforeKey, count };
      }
    };
  }

  [Symbol.dispose](): void {
    this.#sorter.close();
  }
}

/** Joins the two sorted versions. Throws `Repeated` if a key does not tell one version's rows apart. */
function join(
  from: Table,
  to: Table,
  pairs: readonly ColumnPair[],
  rule: Pick<Matching, 'by' | 'columns'>,
  store: SnapshotStore,
): Matching {
  using oldFates = new FateFile(store, from, 'from');
  using newFates = new FateFile(store, to, 'to');
  using olds = candidates(from, 'from', pairs, rule, store);
  using news = candidates(to, 'to', pairs, rule, store);
  let [old, now] = [olds.next().value, news.next().value];
  while (old || now) {
    const order = !old ? 1 : !now ? -1 : Number(old.identity > now.identity) - Number(old.identity < now.identity);
    if (old && order < 0) oldFates.add(old.key, null, old.copies);
    else if (now && order > 0) newFates.add(now.key, null, now.copies);
    else if (old && now && old.contents !== now.contents) {
      if (to.codec.keyless) oldFates.add(old.key, now.key, 1);
      else newFates.add(now.key, old.key, 1);
    }
    if (old && (order < 0 || (order === 0 && --old.copies === 0))) old = olds.next().value;
    if (now && (order > 0 || (order === 0 && --now.copies === 0))) now = news.next().value;
  }
  return { ...rule, oldRows: oldFates.finish(), newRows: newFates.finish() };
}

function match(from: Table, to: Table, pairs: readonly ColumnPair[], store: SnapshotStore): Matching {
  const shared = pairs.filter((pair) => pair.from && pair.to && !pair.from.virtual && !pair.to.virtual);
  const keys = [
    ['new key', to, 'toPosition'],
    ['old key', from, 'fromPosition'],
  ] as const;
  for (const [by, { schema }, position] of keys) {
    const columns = schema.primaryKey.flatMap((at) => shared.filter((pair) => pair[position] === at));
    if (columns.length === 0 || columns.length < schema.primaryKey.length) continue;
    try {
      return join(from, to, pairs, { by, columns }, store);
    } catch (error) {
      if (!(error instanceof Repeated)) throw error;
    }
  }
  return join(from, to, pairs, { by: 'values', columns: shared }, store);
}

/** A reader pages through one diff, so a worker keeps its last few in scratch files, and matches each only once. */
const recent = new LRUCache<string, { matching: Matching; store: SnapshotStore }>({
  max: 8,
  ttl: 300_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
  dispose: ({ store }) => store.discard(),
});
const cache = new ChunkCache(4 * 2 ** 20);

/** By the new key if both versions have it and it is unique in both; else by the old key; else by every shared value. */
export function matchRows(from: Table, to: Table, pairs: readonly ColumnPair[], scratchFolder: string): Matching {
  const name = `${from.address} ${to.address}`;
  const known = recent.get(name);
  if (known) return known.matching;
  const store = new SnapshotStore([], scratchFolder, cache);
  try {
    const matching = match(from, to, pairs, store);
    recent.set(name, { matching, store });
    return matching;
  } catch (error) {
    store.discard();
    throw error;
  }
}
