import type { Session } from '@rowhouse/sql';
import { type Decimal, dayNumber, type Integer, isText, type Row, type Value } from '@rowhouse/values';
import type { SchemaElement } from 'hyparquet';
import { ByteWriter, ParquetWriter } from 'hyparquet-writer';
import { type Column, exactFormatter, isBytes, type Output } from './row-writers.ts';

const GROUP_VALUES = 1_000_000;
const GROUP_BYTES = 64 * 2 ** 20;

interface ParquetColumn {
  readonly element: Omit<SchemaElement, 'name'>;
  convert(value: NonNullable<Value>): unknown;
}

function parquetColumn({ type }: Column): ParquetColumn {
  const whole = (value: NonNullable<Value>): bigint => BigInt(value as Integer);
  switch (type.kind) {
    case 'integer':
      if (type.bits < 32 || (type.bits === 32 && !type.unsigned))
        return { element: { type: 'INT32' }, convert: Number };
      return { element: { type: 'INT64', converted_type: type.unsigned ? 'UINT_64' : undefined }, convert: whole };
    case 'bit':
      return { element: { type: 'INT64', converted_type: 'UINT_64' }, convert: whole };
    case 'year':
      return { element: { type: 'INT32' }, convert: Number };
    case 'float':
    case 'double':
      return { element: { type: type.kind === 'float' ? 'FLOAT' : 'DOUBLE' }, convert: Number };
    case 'decimal':
      return {
        element: { type: 'BYTE_ARRAY', converted_type: 'DECIMAL', precision: type.precision, scale: type.scale },
        convert: (value) => BigInt((value as Decimal).rescale(type.scale).toString().replace('.', '')),
      };
    case 'date':
      return { element: { type: 'INT32', converted_type: 'DATE' }, convert: (value) => dayNumber(value as Integer) };
    case 'datetime':
    case 'timestamp': {
      const logical_type = { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC: type.kind === 'timestamp' } as const;
      return { element: { type: 'INT64', logical_type }, convert: whole };
    }
    default:
      // A TIME may be negative or pass 24 hours, which Parquet's may not, so it goes as text too.
      if (isBytes(type)) return { element: { type: 'BYTE_ARRAY' }, convert: (value) => value };
      return {
        element: { type: 'BYTE_ARRAY', converted_type: 'UTF8' },
        convert: isText(type) ? String : exactFormatter(type),
      };
  }
}

function bytesIn(row: Row): number {
  return row.reduce<number>(
    (sum, value) => sum + (typeof value === 'string' || value instanceof Uint8Array ? value.length : 8),
    0,
  );
}

/** One row group is in memory at a time. Returns how many rows there were. */
export async function writeParquet(session: Session, query: string, output: Output): Promise<number> {
  const bytes = new ByteWriter();
  let writer: ParquetWriter | undefined;
  let columns: (ParquetColumn & { name: string })[] = [];
  let group: Row[] = [];
  let [groupBytes, count] = [0, 0];
  const drain = (): Promise<void> | undefined => {
    const piece = bytes.getBytes().slice();
    // The writer keeps its offset in the file apart from its place in the buffer.
    bytes.index = 0;
    return output(piece);
  };
  const writeGroup = (): void => {
    const columnData = columns.map(({ name, convert }, at) => ({
      name,
      data: group.map((row) => (row[at] === null ? null : convert(row[at]))),
    }));
    if (group.length > 0) writer?.write({ columnData, rowGroupSize: group.length });
    group = [];
    groupBytes = 0;
  };
  await session.run(session.prepare(query), [], {
    outcome() {},
    columns(given) {
      columns = given.map((column) => ({ name: column.name, ...parquetColumn(column) }));
      const leaves = columns.map(
        ({ name, element }): SchemaElement => ({ name, repetition_type: 'OPTIONAL', ...element }),
      );
      writer = new ParquetWriter({ writer: bytes, schema: [{ name: 'root', num_children: leaves.length }, ...leaves] });
    },
    rows(batch) {
      for (const row of batch) {
        group.push(row);
        groupBytes += bytesIn(row);
      }
      count += batch.length;
      if (group.length * columns.length < GROUP_VALUES && groupBytes < GROUP_BYTES) return undefined;
      writeGroup();
      return drain();
    },
  });
  writeGroup();
  await writer?.finish();
  await drain();
  return count;
}
