import { columnPosition, type FoundTable } from '@rowhouse/sql';
import type { Row, SqlType, Value } from '@rowhouse/values';
import { invalidColumn, TsqlError } from '../errors.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { RowWriter } from './row-writer.ts';

/** The positions of the named columns, or else of all that take a value. */
export function insertedPositions(
  writer: RowWriter,
  names: readonly string[] | undefined,
  count: number,
  positionOf: (name: string) => number,
): number[] {
  const positions =
    names?.map(positionOf) ??
    [...writer.columns.keys()].filter(
      (at) => !writer.columns[at].hidden && !writer.columns[at].generated && !writer.columns[at].autoIncrement,
    );
  const repeated = positions.findIndex((position, at) => positions.indexOf(position) !== at);
  if (repeated >= 0)
    throw new TsqlError(
      264,
      `The column name '${names?.[repeated]}' is specified more than once in the SET clause or column list of an INSERT.`,
    );
  if (positions.length === count) return positions;
  if (!names && writer.identity && positions.length + 1 === count)
    throw new TsqlError(
      8101,
      'An explicit value for the identity column can only be specified when a column list is used and IDENTITY_INSERT is ON.',
      { reach: 'scope' },
    );
  if (!names) throw new TsqlError(213, 'Column name or number of supplied values does not match table definition.');
  throw new TsqlError(
    count < positions.length ? 109 : 110,
    `There are ${count < positions.length ? 'more' : 'fewer'} columns in the INSERT statement than values specified.`,
  );
}

/** Makes whole rows from the values for some columns. A value without a type stands for DEFAULT. */
export function rowMaker(
  writer: RowWriter,
  positions: readonly number[],
  types: readonly (SqlType | undefined)[],
): (values: readonly Value[], start?: number) => Row {
  const given = positions.flatMap((position, at) => {
    const type = types[at];
    return type ? [{ position, at, store: writer.storer(type, position) }] : [];
  });
  const defaults = [...writer.columns.keys()]
    .filter((position) => !given.some((other) => other.position === position))
    .map((position) => ({ position, evaluate: writer.defaultOf(position) }));
  const blank: Row = writer.columns.map(() => null);
  return (values, start = 0) => {
    const row = blank.slice();
    for (const { position, at, store } of given) row[position] = store(values[start + at]);
    for (const { position, evaluate } of defaults) row[position] = evaluate(row);
    return row;
  };
}

/** For OUTPUT INTO. */
export function rowInserter(
  target: FoundTable,
  names: readonly string[] | undefined,
  types: readonly SqlType[],
  session: TsqlSession,
) {
  const writer = new RowWriter(target, ['insert'], session);
  const positions = insertedPositions(writer, names, types.length, (name) => {
    if (columnPosition(target.table.schema, name) < 0) throw invalidColumn(name);
    return columnPosition(target.table.schema, name);
  });
  const open = (): void => {
    writer.checkGiven(positions);
    writer.open();
  };
  return { writer, open, rowFrom: rowMaker(writer, positions, types) };
}
