import { isDeepStrictEqual } from 'node:util';
import type { ForeignKey } from '../schema/foreign-keys.ts';
import { type Check, type Column, findColumn, type Index, type Schema } from '../schema/schema.ts';
import { keyFieldOf } from '../tables/row-codec.ts';

/** One column on both sides. A position is -1, and the column absent, on a side that lacks it. */
export interface ColumnPair {
  readonly kind: 'added' | 'dropped' | 'modified' | 'unchanged';
  /** The newer name, or the old one of a dropped column. */
  readonly name: string;
  readonly from: Column | undefined;
  readonly to: Column | undefined;
  readonly fromPosition: number;
  readonly toPosition: number;
}

export interface NamedChange<Item> {
  readonly kind: 'added' | 'dropped' | 'modified';
  readonly name: string;
  readonly from: Item | undefined;
  readonly to: Item | undefined;
}

export interface SchemaDiff {
  /** Every column, changed or not. */
  readonly columns: readonly ColumnPair[];
  readonly indexes: readonly NamedChange<Index>[];
  readonly checks: readonly NamedChange<Check>[];
  /** The two sides' rows cannot be matched by key. */
  readonly primaryKeyChanged: boolean;
}

/** Pairs columns by tag, then by name. They come in the newer order, with a dropped one near its old place. */
export function pairColumns(from: Schema | undefined, to: Schema | undefined): ColumnPair[] {
  const [before, after] = [from?.columns ?? [], to?.columns ?? []];
  const origins = after.map(({ tag }) => before.findIndex((column) => column.tag === tag));
  for (const [position, column] of after.entries()) {
    const named = from && origins[position] < 0 ? findColumn(from, column.name) : -1;
    if (named >= 0 && !origins.includes(named)) origins[position] = named;
  }
  const pairs = origins.map((fromPosition, toPosition): ColumnPair => {
    const [old, column] = [before[fromPosition], after[toPosition]];
    const same = old && isDeepStrictEqual({ ...old, tag: column.tag, encoding: column.encoding }, column);
    const kind = !old ? 'added' : same ? 'unchanged' : 'modified';
    return { kind, name: column.name, from: old, to: column, fromPosition, toPosition };
  });
  for (const [fromPosition, column] of before.entries()) {
    if (origins.includes(fromPosition)) continue;
    const place = fromPosition === 0 ? 0 : pairs.findIndex((pair) => pair.fromPosition === fromPosition - 1) + 1;
    pairs.splice(place, 0, {
      kind: 'dropped',
      name: column.name,
      from: column,
      to: undefined,
      fromPosition,
      toPosition: -1,
    });
  }
  return pairs;
}

/** Whether both schemas key their rows by the same columns, stored and ordered alike. */
export function haveSameKey(from: Schema, to: Schema, pairs: readonly ColumnPair[] = pairColumns(from, to)): boolean {
  if (from.primaryKey.length !== to.primaryKey.length) return false;
  return to.primaryKey.every((position, field) => {
    const old = from.primaryKey[field];
    const paired = pairs.some((pair) => pair.toPosition === position && pair.fromPosition === old);
    return paired && isDeepStrictEqual(keyFieldOf(from.columns[old]), keyFieldOf(to.columns[position]));
  });
}

function diffNamed<Item extends { readonly name: string }>(
  before: readonly Item[],
  after: readonly Item[],
  same: (from: Item, to: Item) => boolean,
): NamedChange<Item>[] {
  const names = new Set([...before, ...after].map((item) => item.name));
  return [...names].flatMap((name) => {
    const [from, to] = [before, after].map((items) => items.find((item) => item.name === name));
    if (from && to && same(from, to)) return [];
    return [{ kind: !from ? 'added' : !to ? 'dropped' : 'modified', name, from, to }];
  });
}

export function diffSchemas(from: Schema | undefined, to: Schema | undefined): SchemaDiff {
  const columns = pairColumns(from, to);
  const moved = (position: number) => columns.find((pair) => pair.fromPosition === position)?.toPosition;
  return {
    columns,
    indexes: diffNamed(from?.indexes ?? [], to?.indexes ?? [], (old, index) =>
      isDeepStrictEqual({ ...old, columns: old.columns.map(moved) }, index),
    ),
    checks: diffNamed(from?.checks ?? [], to?.checks ?? [], isDeepStrictEqual),
    primaryKeyChanged: from !== undefined && to !== undefined && !haveSameKey(from, to, columns),
  };
}

/** The keys of one child table, whose own renaming does not count as a change. */
export function diffForeignKeys(from: readonly ForeignKey[], to: readonly ForeignKey[]): NamedChange<ForeignKey>[] {
  return diffNamed(from, to, (old, key) =>
    isDeepStrictEqual({ ...old, child: { ...old.child, table: key.child.table } }, key),
  );
}
