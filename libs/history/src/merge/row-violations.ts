import type { Address } from '@rowhouse/chunks';
import { diffTrees, ENTRIES_PER_STEP, fieldBytes, type Steps, type Tree } from '@rowhouse/prolly';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { Index } from '../schema/schema.ts';
import { virtualColumnFiller } from '../tables/generated-columns.ts';
import { indexCodecOf } from '../tables/index-codec.ts';
import type { Table } from '../tables/table.ts';
import { type Artifacts, brokenConstraint } from './artifacts.ts';

export type Entry = readonly [key: Uint8Array, value: Uint8Array];

/** Where violations are sought, and where they are recorded. */
export interface ViolationSearch {
  readonly table: Table;
  readonly artifacts: Artifacts;
  readonly source: Address;
  readonly compiler: ExpressionCompiler;
}

/** The entries that were added or changed since `before`; all of them without it. */
export function* entriesSince(before: Tree | undefined, rows: Tree): Generator<Entry, void, void> {
  if (before) {
    for (const { key, after } of diffTrees(before, rows)) if (after) yield [key, after];
  } else {
    for (const cursor = rows.scan(); cursor.next(); ) yield [cursor.key(), cursor.value()];
  }
}

/** The rows whose entries in an index start with these fields. */
export function* entriesMatching(
  table: Table,
  index: Index,
  prefix: Uint8Array,
  fields: number,
  compiler: ExpressionCompiler,
): Generator<Entry, void, void> {
  const { store, rows } = table;
  const codec = indexCodecOf(table.schema, index);
  const order = codec.key.orderOf(fields);
  if (!codec.findsRows) {
    const makeKey = codec.keyMaker(store, compiler);
    yield* entriesSince(undefined, rows).filter((entry) => {
      const key = makeKey(...entry);
      return order(key, 0, key.length, prefix, 0, prefix.length, store) === 0;
    });
    return;
  }
  const bound = { key: prefix, order, inclusive: true };
  for (const cursor = table.index(index.name).scan({ low: bound, high: bound }); cursor.next(); ) {
    const key = codec.rowKeyOf(cursor.keyBytes, cursor.keyStart, cursor.keyEnd, store);
    const value = rows.get(key);
    if (value) yield [key, value];
  }
}

/** Tests rows against the table's checks and unique indexes. The rows stay; each breach is recorded. */
export function* findRowViolations(search: ViolationSearch, entries: Iterable<Entry>): Steps<void> {
  const { schema } = search.table;
  const tests = schema.indexes.filter((index) => index.unique).map((index) => uniqueTest(search, index));
  if (schema.checks.some((check) => check.enforced)) tests.push(checksTest(search));
  if (tests.length === 0) return;
  let seen = 0;
  for (const entry of entries) {
    for (const test of tests) test(entry);
    if (++seen % ENTRIES_PER_STEP === 0) yield;
  }
}

function checksTest({ table, artifacts, source, compiler }: ViolationSearch): (entry: Entry) => void {
  const { schema, codec, store } = table;
  const fill = virtualColumnFiller(schema, compiler);
  const checks = schema.checks
    .filter((check) => check.enforced)
    .map((check) => ({
      passes: compiler.check(schema, check),
      constraint: brokenConstraint('check constraint', { Name: check.name, Expression: check.expression }),
    }));
  return ([key, value]) => {
    const row = fill(codec.decode(key, value, store));
    for (const { passes, constraint } of checks)
      if (!passes(row)) artifacts.addViolation(key, value, source, constraint);
  };
}

function uniqueTest({ table, artifacts, source, compiler }: ViolationSearch, index: Index): (entry: Entry) => void {
  const { schema, codec, store } = table;
  const indexCodec = indexCodecOf(schema, index);
  const makeKey = indexCodec.keyMaker(store, compiler);
  const order = indexCodec.key.orderOf(index.columns.length);
  const Columns = index.columns.map((position) => schema.columns[position].name);
  const constraint = brokenConstraint('unique index', { Columns, Name: index.name });
  // A thousand rows that share a value would otherwise be recorded a thousand times each.
  const reported = new Set<string>();
  return ([key, value]) => {
    const indexKey = makeKey(key, value);
    if (index.columns.some((_, field) => fieldBytes(indexKey, field) === undefined)) return;
    const bound = { key: indexKey, order, inclusive: true };
    const sharing = table.index(index.name).scan({ low: bound, high: bound });
    if (!sharing.next()) return;
    const first = sharing.key();
    if (!sharing.next() && codec.countOf(value) === 1) return;
    const group = Buffer.from(first).toString('latin1');
    if (reported.has(group)) return;
    reported.add(group);
    for (const entry of entriesMatching(table, index, indexKey, index.columns.length, compiler)) {
      artifacts.addViolation(...entry, source, constraint);
    }
  };
}
