import type { ChunkWriter } from '@rowhouse/chunks';
import { Encoding, keylessId, rowFormat, type TreeFormat, TupleDescriptor, type TupleField } from '@rowhouse/prolly';
import type { Row } from '@rowhouse/values';
import { type Column, isKeyless, type Schema, storedValueColumns } from '../schema/schema.ts';

export const ROW_ID_FIELD: TupleField = { encoding: Encoding.Hash128 };

export function fieldOf(column: Column, encoding = column.encoding): TupleField {
  const { type } = column;
  if (type.kind === 'decimal') return { encoding, scale: type.scale };
  const collated = type.kind === 'char' || type.kind === 'varchar' || type.kind === 'text';
  return collated ? { encoding, collation: type.collation } : { encoding };
}

const KEY_ENCODINGS: Partial<Record<Column['type']['kind'], Encoding>> = {
  text: Encoding.String,
  blob: Encoding.Bytes,
  geometry: Encoding.Cell,
};

/** A key holds its values itself, never their addresses. */
export function keyFieldOf(column: Column): TupleField {
  return fieldOf(column, KEY_ENCODINGS[column.type.kind]);
}

/** Decodes some of a tuple's fields into a row. */
export type FieldReader = ReturnType<TupleDescriptor['reader']>;

/** Readers for the two tuples of an entry. One is absent when none of the wanted columns is in its tuple. */
export interface EntryReader {
  readonly key: FieldReader | undefined;
  readonly value: FieldReader | undefined;
}

/**
 * Maps rows to entries of a table's tree. A keyless table's key is a hash of the row,
 * and its value starts with the number of times that the row occurs.
 */
export class RowCodec {
  readonly schema: Schema;
  readonly keyless: boolean;
  readonly key: TupleDescriptor;
  readonly value: TupleDescriptor;
  readonly format: TreeFormat;
  /** For each field of the value tuple, its column. A keyless table's count has the position after the last column. */
  readonly valueColumns: readonly number[];
  readonly #wholeRow: EntryReader;

  constructor(schema: Schema) {
    const { columns, primaryKey } = schema;
    this.schema = schema;
    this.keyless = isKeyless(schema);
    this.valueColumns = [...(this.keyless ? [columns.length] : []), ...storedValueColumns(schema)];
    this.key = new TupleDescriptor(this.keyless ? [ROW_ID_FIELD] : primaryKey.map((at) => keyFieldOf(columns[at])));
    this.value = new TupleDescriptor(
      this.valueColumns.map((at) => (at < columns.length ? fieldOf(columns[at]) : { encoding: Encoding.Uint64 })),
      schema.targetRowSize,
    );
    this.format = rowFormat(this.key, this.value);
    this.#wholeRow = this.reader([...columns.keys()]);
  }

  /** Not for keyless tables: see `keyOfValue`. */
  encodeKey(row: Row, store: ChunkWriter): Uint8Array {
    return this.key.encode(row, store, this.schema.primaryKey);
  }

  encodeValue(row: Row, store: ChunkWriter, count = 1): Uint8Array {
    const values = this.keyless ? [...row.slice(0, this.schema.columns.length), count] : row;
    return this.value.encode(values, store, this.valueColumns);
  }

  /** A keyless row's key. */
  keyOfValue(value: Uint8Array, store: ChunkWriter): Uint8Array {
    return this.key.encode([keylessId(value)], store);
  }

  /** How many rows an entry stands for. */
  countOf(valueBytes: Uint8Array, start = 0): number {
    if (!this.keyless) return 1;
    let count = 0;
    for (let at = start + 7; at >= start; at--) count = count * 256 + valueBytes[at];
    return count;
  }

  /** A keyless value with another count. */
  withCount(value: Uint8Array, count: number): Uint8Array {
    const copy = Buffer.from(value);
    copy.writeBigUInt64LE(BigInt(count));
    return copy;
  }

  /** A whole row, in which virtual columns are NULL. */
  decode(key: Uint8Array, value: Uint8Array, store: ChunkWriter): Row {
    const row: Row = new Array(this.schema.columns.length).fill(null);
    this.#wholeRow.key?.(key, 0, key.length, row, store);
    this.#wholeRow.value?.(value, 0, value.length, row, store);
    return row;
  }

  /** Reads `columns[i]` into `row[targets[i]]`, and leaves a virtual column's place alone. */
  reader(columns: readonly number[], targets: readonly number[] = [...columns.keys()]): EntryReader {
    return {
      key: fieldReader(this.key, this.schema.primaryKey, columns, targets),
      value: fieldReader(this.value, this.valueColumns, columns, targets),
    };
  }
}

export function fieldReader(
  descriptor: TupleDescriptor,
  fieldColumns: readonly number[],
  columns: readonly number[],
  targets: readonly number[],
): FieldReader | undefined {
  const pairs = columns
    .map((column, i): [number, number] => [fieldColumns.indexOf(column), targets[i]])
    .filter(([field]) => field >= 0);
  return pairs.length > 0 ? descriptor.reader(pairs) : undefined;
}

const codecs = new WeakMap<Schema, RowCodec>();

export function rowCodecOf(schema: Schema): RowCodec {
  let codec = codecs.get(schema);
  if (!codec) {
    codec = new RowCodec(schema);
    codecs.set(schema, codec);
  }
  return codec;
}
