import type { ChunkWriter } from '@rowhouse/chunks';
import {
  HistoryError,
  type Index,
  indexCodecOf,
  type RowCodec,
  rowCodecOf,
  type Schema,
  virtualColumnFiller,
} from '@rowhouse/history';
import type { EntryCursor, Tree, KeyRange as TreeRange } from '@rowhouse/prolly';
import { type KeyRange, PRIMARY_INDEX, type ScanBounds, type ScanShape } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { sqlCompiler } from '../sql-compiler.ts';
import { treeRange, WHOLE_TREE, widenedRanges } from './key-ranges.ts';

/** A tree, or a tree with a transaction's edits over it. */
export type Entries = Pick<Tree, 'get' | 'scan'>;

/** One version of a table, as a scan reads it. */
export interface TableContent {
  readonly store: ChunkWriter;
  readonly rows: Entries;
  index(index: Index): Entries;
}

export type ContentScan = (content: TableContent, bounds: ScanBounds) => Iterable<Row[]>;

const BATCH_ROWS = 512;
/** Rows with long values could fill the memory long before they fill a batch. */
const LONG_VALUE_BATCH_ROWS = 64;
const NO_BATCHES: readonly Row[][] = [];

type EntryDecoder = (
  key: Uint8Array,
  keyStart: number,
  keyEnd: number,
  value: Uint8Array,
  valueStart: number,
  valueEnd: number,
  store: ChunkWriter,
) => Row;

/** Decodes only the wanted columns, unless one of them is virtual and so may need any other. */
function entryDecoder(codec: RowCodec, columns: readonly number[]): EntryDecoder {
  const { schema } = codec;
  if (columns.some((column) => schema.columns[column].virtual)) {
    const fill = virtualColumnFiller(schema, sqlCompiler);
    return (key, keyStart, keyEnd, value, valueStart, valueEnd, store) => {
      const row = fill(codec.decode(key.subarray(keyStart, keyEnd), value.subarray(valueStart, valueEnd), store));
      return columns.map((column) => row[column]);
    };
  }
  const { key: readKey, value: readValue } = codec.reader(columns);
  const blank: Row = columns.map(() => null);
  return (key, keyStart, keyEnd, value, valueStart, valueEnd, store) => {
    const row = blank.slice();
    readKey?.(key, keyStart, keyEnd, row, store);
    readValue?.(value, valueStart, valueEnd, row, store);
    return row;
  };
}

/** Appends the rows that the cursor's entry stands for, and gives how many more copies of the last are due. */
type EntryVisitor = (cursor: EntryCursor, content: TableContent, batch: Row[]) => number;

function* batches(
  content: TableContent,
  entries: Entries,
  ranges: readonly TreeRange[],
  plan: { readonly reverse: boolean; readonly visit: EntryVisitor; readonly batchRows: number },
  expectedRows: number | undefined,
): Generator<Row[]> {
  const { reverse, visit, batchRows } = plan;
  let batch: Row[] = [];
  let size = Math.min(expectedRows || batchRows, batchRows);
  for (let i = 0; i < ranges.length; i++) {
    const cursor = entries.scan(ranges[reverse ? ranges.length - 1 - i : i], reverse);
    while (cursor.next()) {
      for (let due = visit(cursor, content, batch); due > 0; ) {
        const row = batch[batch.length - 1].slice();
        yield batch;
        batch = [];
        due = pushCopies(batch, row, due);
      }
      if (batch.length < size) continue;
      yield batch;
      batch = [];
      size = Math.min(4 * size, batchRows);
    }
  }
  if (batch.length > 0) yield batch;
}

/** Gives how many it left out, since one entry of a keyless table may stand for more rows than memory holds. */
function pushCopies(batch: Row[], row: Row, count: number): number {
  batch.push(row);
  for (let left = Math.min(count, BATCH_ROWS) - 1; left > 0; left--) batch.push(row.slice());
  return Math.max(0, count - BATCH_ROWS);
}

function isWholeKey({ low, high, lowInclusive, highInclusive }: KeyRange, width: number): boolean {
  if (low.length !== width || high.length !== width || !lowInclusive || !highInclusive) return false;
  return low.every((value, field) => value === high[field] && typeof value === 'number');
}

export function compileScan(schema: Schema, shape: ScanShape): ContentScan {
  const codec = rowCodecOf(schema);
  const decode = entryDecoder(codec, shape.columns);
  const reverse = shape.reverse === true;
  const holdsLongValues = shape.columns.some((column) =>
    ['text', 'blob', 'json'].includes(schema.columns[column].type.kind),
  );
  const batchRows = holdsLongValues ? LONG_VALUE_BATCH_ROWS : BATCH_ROWS;
  const index =
    shape.index?.name === PRIMARY_INDEX ? undefined : schema.indexes.find(({ name }) => name === shape.index?.name);

  const visitRow: EntryVisitor = (cursor, { store }, batch) => {
    const { valueBytes, valueStart } = cursor;
    const row = decode(cursor.keyBytes, cursor.keyStart, cursor.keyEnd, valueBytes, valueStart, cursor.valueEnd, store);
    return pushCopies(batch, row, codec.countOf(valueBytes, valueStart));
  };
  const byRow = { reverse, batchRows, visit: visitRow };
  if (!index) {
    return (content, { ranges, expectedRows }) => {
      const { rows, store } = content;
      // Only numbers: under a collation, the stored key may be spelled otherwise than the one asked for.
      if (ranges?.length === 1 && isWholeKey(ranges[0], schema.primaryKey.length)) {
        const key = codec.key.encode(ranges[0].low as Row, store);
        const value = rows.get(key);
        return value ? [[decode(key, 0, key.length, value, 0, value.length, store)]] : NO_BATCHES;
      }
      return batches(
        content,
        rows,
        ranges?.map((range) => treeRange(codec.key, range, store)) ?? WHOLE_TREE,
        byRow,
        expectedRows,
      );
    };
  }

  const indexCodec = indexCodecOf(schema, index);
  // An index with a prefix promises no order, and may give extra rows.
  if (!indexCodec.findsRows)
    return (content, bounds) => batches(content, content.rows, WHOLE_TREE, byRow, bounds.expectedRows);
  const readCovered = indexCodec.coveringReader(shape.columns);
  const blank: Row = shape.columns.map(() => null);
  const visit: EntryVisitor = readCovered
    ? (cursor, { store }, batch) => {
        const row = blank.slice();
        readCovered(cursor.keyBytes, cursor.keyStart, cursor.keyEnd, row, store);
        batch.push(row);
        return 0;
      }
    : (cursor, { rows, store }, batch) => {
        const key = indexCodec.rowKeyOf(cursor.keyBytes, cursor.keyStart, cursor.keyEnd, store);
        const value = rows.get(key);
        if (!value)
          throw new HistoryError(
            'corrupt',
            `Index ${index.name} lists a row that is gone. Drop it and create it again.`,
          );
        return pushCopies(batch, decode(key, 0, key.length, value, 0, value.length, store), codec.countOf(value));
      };
  const byIndex = { reverse, batchRows, visit };
  return (content, { ranges, expectedRows }) =>
    batches(content, content.index(index), indexRanges(schema, index, ranges, content.store), byIndex, expectedRows);
}

export function indexRanges(
  schema: Schema,
  index: Index,
  ranges: readonly KeyRange[] | undefined,
  store: ChunkWriter,
): readonly TreeRange[] {
  const codec = indexCodecOf(schema, index);
  if (!ranges) return WHOLE_TREE;
  return codec.hasPrefix
    ? widenedRanges(codec, ranges, store)
    : ranges.map((range) => treeRange(codec.key, range, store));
}
