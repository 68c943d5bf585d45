import { brotliDecompressSync, gunzipSync, zstdDecompressSync } from 'node:zlib';
import {
  Decimal,
  datetimeFromDays,
  formatDate,
  formatDatetime,
  formatFloat,
  formatTime,
  toInteger,
} from '@rowhouse/values';
import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type Compressors,
  type ParquetParsers,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { TabularError } from '../errors.ts';
import type { Cell, TableFile } from './table-file.ts';

const ROWS_PER_BATCH = 4096;

const COMPRESSORS: Compressors = {
  GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
  ZSTD: (bytes, length) => zstdDecompressSync(bytes, { maxOutputLength: length || 1 }),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
};

const timestamp = (micros: bigint): string => formatDatetime(toInteger(micros), 6);

/** The library's own parsers would go through `Date`, which drops microseconds, and `JSON.parse`, which rounds. */
const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (millis) => timestamp(millis * 1000n),
  timestampFromMicroseconds: timestamp,
  timestampFromNanoseconds: (nanos) => timestamp(nanos / 1000n),
  dateFromDays: (days) => formatDate(datetimeFromDays(days)),
  jsonFromBytes: (bytes) => bytes && Buffer.from(bytes).toString(),
};

/** A column's SQL type, where the file settles it, and how to turn its values into cells. */
interface ColumnReader {
  readonly type?: string;
  read(value: unknown): Cell;
}

function isDecimal(element: SchemaElement): boolean {
  return element.converted_type === 'DECIMAL' || element.logical_type?.type === 'DECIMAL';
}

function decimalReader(element: SchemaElement): ColumnReader {
  const { precision = 65, scale = 0 } = element.logical_type?.type === 'DECIMAL' ? element.logical_type : element;
  // Without these marks the library hands over the stored integer, rather than a double.
  element.converted_type = undefined;
  element.logical_type = undefined;
  const unscaled = (value: unknown): bigint =>
    value instanceof Uint8Array
      ? BigInt.asIntN(value.length * 8, BigInt(`0x0${Buffer.from(value).toString('hex')}`))
      : BigInt(value as number);
  return { type: `decimal(${precision},${scale})`, read: (value) => new Decimal(unscaled(value), scale).toString() };
}

function nestedReader(column: SchemaTree): ColumnReader {
  const hasDecimal = (tree: SchemaTree): boolean => isDecimal(tree.element) || tree.children.some(hasDecimal);
  if (hasDecimal(column)) {
    throw new TabularError(
      `The column ${column.element.name} has decimals in a list or a struct, which would be rounded. Write them as text.`,
    );
  }
  const exact = (_: string, value: unknown): unknown => {
    if (typeof value === 'bigint')
      return (JSON as unknown as { rawJSON(text: string): unknown }).rawJSON(String(value));
    if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  };
  return { type: 'json', read: (value) => ({ json: JSON.stringify(value, exact) }) };
}

function columnReader(column: SchemaTree): ColumnReader {
  const { element } = column;
  const { type, logical_type: logical, converted_type: converted = '' } = element;
  const plain = (sqlType: string): ColumnReader => ({ type: sqlType, read: String });
  if (column.children.length > 0 || element.repetition_type === 'REPEATED') return nestedReader(column);
  if (isDecimal(element)) return decimalReader(element);
  if (converted === 'DATE') return plain('date');
  if (converted === 'JSON') return plain('json');
  if (logical?.type === 'UUID') return plain('char(36)');
  if (logical?.type === 'TIMESTAMP' || converted.startsWith('TIMESTAMP') || type === 'INT96')
    return plain('datetime(6)');
  if (logical?.type === 'TIME' || converted.startsWith('TIME_')) {
    const unit = logical?.type === 'TIME' ? logical.unit : converted.slice('TIME_'.length);
    const toMicros = unit === 'MILLIS' ? 1000 : unit === 'NANOS' ? 0.001 : 1;
    return { type: 'time(6)', read: (value) => formatTime(Math.floor(Number(value) * toMicros), 6) };
  }
  if (type === 'BOOLEAN') return plain('boolean');
  if (type === 'DOUBLE' || logical?.type === 'FLOAT16') return plain('double');
  if (type === 'FLOAT')
    return { type: 'float', read: (value) => (Number.isFinite(value) ? formatFloat(value as number) : String(value)) };
  if (type === 'INT32' || type === 'INT64') {
    const isUnsigned = converted.startsWith('UINT') || (logical?.type === 'INTEGER' && !logical.isSigned);
    return plain(`${type === 'INT32' ? 'int' : 'bigint'}${isUnsigned ? ' unsigned' : ''}`);
  }
  if (converted === 'UTF8' || converted === 'ENUM' || logical?.type === 'STRING') {
    return {
      type: 'text',
      read: (value) => (value instanceof Uint8Array ? Buffer.from(value).toString() : String(value)),
    };
  }
  return {
    read(value) {
      if (value instanceof Uint8Array) return value;
      throw new Error(`the values of ${element.name} are not of its type`);
    },
  };
}

async function reading<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (cause instanceof TabularError) throw cause;
    throw new TabularError(
      `The file cannot be read as Parquet (${(cause as Error).message}). Copy or export it again.`,
      { cause },
    );
  }
}

function leavesOf({ children, path }: SchemaTree): string[][] {
  return children.length === 0 ? [path] : children.flatMap(leavesOf);
}

/** The library would meet a stray column with reads under way, whose own failures nothing could then catch. */
async function readLayout(file: AsyncBuffer) {
  const metadata = await parquetMetadataAsync(file, { geoparquet: false });
  const columns = parquetSchema(metadata).children;
  const expected = JSON.stringify(columns.flatMap(leavesOf));
  for (const group of metadata.row_groups) {
    if (JSON.stringify(group.columns.map((column) => column.meta_data?.path_in_schema)) !== expected) {
      throw new Error("a row group's columns are not those of its schema");
    }
  }
  return { metadata, columns, readers: columns.map(columnReader) };
}

/** One row group is in memory at a time. */
export async function openParquet(path: string): Promise<TableFile> {
  const file = await asyncBufferFromFile(path);
  const { metadata, columns, readers } = await reading(() => readLayout(file));
  return {
    columns: columns.map(({ element }) => element.name),
    types: readers.map(({ type }) => type),
    lineNoun: 'row',
    mayUseDecimalComma: false,
    notes: [],
    async *batches() {
      let rowStart = 0;
      for (const { num_rows } of metadata.row_groups) {
        const rowEnd = rowStart + Number(num_rows);
        let rows: unknown[][] = [];
        const onComplete = (all: unknown[][]): void => {
          rows = all;
        };
        const options = { file, metadata, rowStart, rowEnd, compressors: COMPRESSORS, parsers: PARSERS, utf8: false };
        await reading(() => parquetRead({ ...options, onComplete }));
        for (let at = 0; at < rows.length; at += ROWS_PER_BATCH) {
          yield await reading(async () =>
            rows.slice(at, at + ROWS_PER_BATCH).map((values, offset) => ({
              line: rowStart + at + offset + 1,
              cells: readers.map(({ read }, i) =>
                values[i] === null || values[i] === undefined ? null : read(values[i]),
              ),
            })),
          );
        }
        rowStart = rowEnd;
      }
    },
  };
}
