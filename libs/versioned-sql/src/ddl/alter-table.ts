import { isDeepStrictEqual } from 'node:util';
import {
  buildIndex,
  buildRows,
  DuplicateKeyError,
  type Index,
  indexCodecOf,
  requireEditable,
  rowCodecOf,
  type Schema,
  type Table,
  virtualColumnFiller,
} from '@rowhouse/history';
import type { Tree } from '@rowhouse/prolly';
import { duplicateEntry, PRIMARY_INDEX, type TableAlteration, type Work } from '@rowhouse/sql';
import { addIntegers, type Integer, type Row } from '@rowhouse/values';
import { pausing } from '../pausing.ts';
import { sqlCompiler } from '../sql-compiler.ts';

type Origins = TableAlteration['origins'];

/** Whether the stored tuples mean the same under the new schema. Columns added at the end read as NULL. */
function keepsTuples(old: Schema, schema: Schema, origins: Origins): boolean {
  const [before, after] = [rowCodecOf(old), rowCodecOf(schema)];
  const originOf = (column: number) => (column === schema.columns.length ? old.columns.length : origins[column]);
  const added = after.valueColumns.slice(before.valueColumns.length);
  return (
    isDeepStrictEqual(schema.primaryKey.map(originOf), old.primaryKey) &&
    isDeepStrictEqual(after.key.fields, before.key.fields) &&
    added.every((column) => origins[column] === undefined) &&
    before.valueColumns.every((column, field) => {
      const [was, is] = [before.value.fields[field], after.value.fields[field]];
      return originOf(after.valueColumns[field]) === column && was.encoding === is.encoding && was.scale === is.scale;
    })
  );
}

/** The old index whose tree serves the new one as it is, given unchanged tuples. */
function sameIndex(old: Schema, schema: Schema, index: Index, origins: Origins): Index | undefined {
  const readsAlike = (column: number) => {
    const [was, is] = [old.columns[origins[column] ?? -1], schema.columns[column]];
    return was?.virtual === is.virtual && (!is.virtual || was.default === is.default);
  };
  if (!index.columns.every(readsAlike)) return undefined;
  return old.indexes.find(
    (other) =>
      isDeepStrictEqual(
        [other.columns, other.prefixLengths, other.unique, other.kind],
        [index.columns.map((column) => origins[column]), index.prefixLengths, index.unique, index.kind],
      ) && isDeepStrictEqual(indexCodecOf(old, other).key.fields, indexCodecOf(schema, index).key.fields),
  );
}

function* convertedRows(table: Table, { origins, convert }: TableAlteration): Generator<Row> {
  const { codec, store } = table;
  const fill = virtualColumnFiller(table.schema, sqlCompiler);
  for (const cursor = table.rows.scan(); cursor.next(); ) {
    const value = cursor.value();
    for (let left = codec.countOf(value); left > 0; left--) {
      const row = fill(codec.decode(cursor.key(), value, store));
      yield convert?.(row) ?? origins.map((origin) => (origin === undefined ? null : row[origin]));
    }
  }
}

/** One more than the highest stored value, read from the index that every AUTO_INCREMENT column leads. */
function leastAutoIncrement(table: Table, column: number): Integer {
  const { schema, store } = table;
  const index =
    schema.primaryKey[0] === column ? undefined : schema.indexes.find(({ columns }) => columns[0] === column);
  const last = (index ? table.index(index.name) : table.rows).scan({}, true);
  const leads = index !== undefined || schema.primaryKey[0] === column;
  if (!leads) return table.autoIncrement;
  const highest = last.next()
    ? (index ? indexCodecOf(schema, index) : table.codec).key.field(last.key(), 0, store)
    : null;
  const whole = typeof highest === 'bigint' ? highest : Math.floor(Number(highest));
  return whole > 0 ? addIntegers(whole, 1) : 1;
}

/** The table under a new schema. Only the trees that the change reaches are built again. */
export function* alteredTable(name: string, table: Table, schema: Schema, alteration: TableAlteration): Work<Table> {
  const { origins } = alteration;
  const keepsRows = table.rows.count === 0 || (!alteration.convert && keepsTuples(table.schema, schema, origins));
  if (!keepsRows) requireEditable(name, schema);
  const indexes: [string, Tree][] = [];
  let rows = table.rows.withFormat(rowCodecOf(schema).format);
  try {
    if (!keepsRows) rows = yield* pausing(buildRows(table.store, schema, convertedRows(table, alteration)));
    const sameRows = rows.equals(table.rows) && keepsTuples(table.schema, schema, origins);
    for (const index of schema.indexes) {
      const kept = sameRows ? sameIndex(table.schema, schema, index, origins) : undefined;
      if (kept?.name === index.name) continue;
      if (!kept) requireEditable(name, { ...schema, indexes: [index] });
      const tree = kept
        ? table.index(kept.name)
        : yield* pausing(buildIndex(schema, rows, index, { compiler: sqlCompiler, refuseDuplicates: true }));
      indexes.push([index.name, tree]);
    }
  } catch (error) {
    if (!(error instanceof DuplicateKeyError)) throw error;
    const index = error.index ?? { name: PRIMARY_INDEX, columns: schema.primaryKey };
    const row = schema.columns.map((_, column) => error.values[index.columns.indexOf(column)] ?? null);
    throw duplicateEntry(name, alteration.schema, { name: index.name, columns: index.columns, unique: true }, row);
  }
  const altered = table.with({ schema, rows, indexes });
  const counted = schema.columns.findIndex((column) => column.autoIncrement);
  if (counted < 0) {
    // Dolt leaves the counter in place, unused, until it writes the table anew.
    const staysPut = origins.every((origin, at) => origin === at) && origins.length === table.schema.columns.length;
    return staysPut && !alteration.convert ? altered : altered.with({ autoIncrement: 1 });
  }
  const wasCounted = table.schema.columns.some((column) => column.autoIncrement);
  const least = leastAutoIncrement(altered, counted);
  const wanted = alteration.nextAutoIncrement ?? (wasCounted ? table.autoIncrement : 1);
  // biome-ignore lint/complexity/useMathMinMax: Math.max refuses a bigint.
  return altered.with({ autoIncrement: wanted > least ? wanted : least });
}
