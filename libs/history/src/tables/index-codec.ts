import type { ChunkWriter } from '@rowhouse/chunks';
import { isAdaptive, rowFormat, type TreeFormat, TupleDescriptor } from '@rowhouse/prolly';
import type { Row, Value } from '@rowhouse/values';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import { type Index, indexKeyColumns, type Schema } from '../schema/schema.ts';
import { virtualColumnFiller } from './generated-columns.ts';
import {
  type FieldReader,
  fieldOf,
  fieldReader,
  keyFieldOf,
  ROW_ID_FIELD,
  type RowCodec,
  rowCodecOf,
} from './row-codec.ts';

const NO_FIELDS = new TupleDescriptor([]);

/** Makes an index key from a table entry's two tuples. */
export type IndexKeyMaker = (key: Uint8Array, value: Uint8Array) => Uint8Array;

type InPlaceKeyMaker = (
  keys: Uint8Array,
  keyStart: number,
  keyEnd: number,
  values: Uint8Array,
  valueStart: number,
  valueEnd: number,
) => Uint8Array;

/** Maps rows to entries of a secondary index. The key is the indexed columns and then the row's key; the value is empty. */
export class IndexCodec {
  readonly index: Index;
  readonly key: TupleDescriptor;
  readonly format: TreeFormat;
  /** For each field of the key, its column. A keyless table's row id follows them. */
  readonly keyColumns: readonly number[];
  /** Like `keyColumns`, with -1 where the field holds only a prefix of the value. */
  readonly wholeColumns: readonly number[];
  readonly hasPrefix: boolean;
  /** False when the index cuts a primary key column short, so that an entry does not tell which row is meant. */
  readonly findsRows: boolean;
  readonly #rows: RowCodec;
  /** For each field of the row's key, its field here. */
  readonly #rowKeyFields: readonly number[];

  constructor(schema: Schema, index: Index) {
    this.index = index;
    this.#rows = rowCodecOf(schema);
    this.keyColumns = indexKeyColumns(schema, index);
    this.wholeColumns = this.keyColumns.map((column, field) => (index.prefixLengths[field] ? -1 : column));
    this.hasPrefix = this.wholeColumns.includes(-1);
    const fields = this.keyColumns.map((position, field) => {
      const column = schema.columns[position];
      const holdsLongValue =
        index.unique &&
        field < index.columns.length &&
        !index.prefixLengths[field] &&
        !schema.primaryKey.includes(position);
      return holdsLongValue ? fieldOf(column) : keyFieldOf(column);
    });
    this.key = new TupleDescriptor(this.#rows.keyless ? [...fields, ROW_ID_FIELD] : fields, schema.targetRowSize);
    this.format = rowFormat(this.key, NO_FIELDS);
    this.#rowKeyFields = this.#rows.keyless
      ? [fields.length]
      : schema.primaryKey.map((column) => this.wholeColumns.indexOf(column));
    this.findsRows = !this.#rowKeyFields.includes(-1);
  }

  /** A value as this field holds it. A prefix counts bytes, and may end inside a character. */
  cut(value: Value, field: number): Value {
    const length = this.index.prefixLengths[field];
    if (!length || value === null) return value;
    const bytes = typeof value === 'string' ? Buffer.from(value.slice(0, length + 1)) : (value as Uint8Array);
    return bytes.subarray(0, length);
  }

  /** The row's values of the indexed columns alone. */
  indexedValues(row: Row): Value[] {
    return this.index.columns.map((column, field) => this.cut(row[column], field));
  }

  /** `row` must hold the indexed and key columns, virtual ones too. */
  keyOfRow(row: Row, rowKey: Uint8Array, store: ChunkWriter): Uint8Array {
    if (!this.hasPrefix && !this.#rows.keyless) return this.key.encode(row, store, this.keyColumns);
    const values = this.keyColumns.map((column, field) => this.cut(row[column], field));
    if (this.#rows.keyless) values.push(this.#rows.key.field(rowKey, 0, store));
    return this.key.encode(values, store);
  }

  keyMaker(store: ChunkWriter, compiler?: ExpressionCompiler): IndexKeyMaker {
    const make = this.keyMakerInPlace(store, compiler);
    return (key, value) => make(key, 0, key.length, value, 0, value.length);
  }

  /** Copies fields without decoding them wherever the index stores them as the table does. */
  keyMakerInPlace(store: ChunkWriter, compiler?: ExpressionCompiler): InPlaceKeyMaker {
    const rows = this.#rows;
    const { columns, primaryKey } = rows.schema;
    if (this.keyColumns.some((column) => columns[column].virtual)) {
      const fill = virtualColumnFiller(rows.schema, compiler);
      return (keys, keyStart, keyEnd, values, valueStart, valueEnd) => {
        const key = keys.subarray(keyStart, keyEnd);
        return this.keyOfRow(fill(rows.decode(key, values.subarray(valueStart, valueEnd), store)), key, store);
      };
    }
    const sources = this.key.fields.map(({ encoding }, field) => {
      const keyField = field < this.keyColumns.length ? primaryKey.indexOf(this.keyColumns[field]) : 0;
      const descriptor = keyField >= 0 ? rows.key : rows.value;
      const at = keyField >= 0 ? keyField : rows.valueColumns.indexOf(this.keyColumns[field]);
      const sameBytes =
        descriptor.fields[at].encoding === encoding && !isAdaptive(encoding) && !this.index.prefixLengths[field];
      return { inKey: keyField >= 0, descriptor, at, sameBytes };
    });
    const builder = this.key.builder();
    return (keys, keyStart, keyEnd, values, valueStart, valueEnd) => {
      for (let field = 0; field < sources.length; field++) {
        const { inKey, descriptor, at, sameBytes } = sources[field];
        const bytes = inKey ? keys : values;
        const start = inKey ? keyStart : valueStart;
        const end = inKey ? keyEnd : valueEnd;
        if (sameBytes) builder.putField(bytes, start, end, at);
        else builder.put(this.cut(descriptor.field(bytes.subarray(start, end), at, store), field), store);
      }
      return builder.finish(store);
    };
  }

  /** The key of the row that an index key points at. Needs `findsRows`. */
  rowKeyOf(bytes: Uint8Array, start: number, end: number, store: ChunkWriter): Uint8Array {
    const builder = this.#rows.key.builder();
    for (const field of this.#rowKeyFields) builder.putField(bytes, start, end, field);
    return builder.finish(store);
  }

  /** Reads `columns[i]` into `row[i]` from an index key. Absent if the key does not hold them all. */
  coveringReader(columns: readonly number[]): FieldReader | undefined {
    if (this.#rows.keyless || !columns.every((column) => this.wholeColumns.includes(column))) return undefined;
    return fieldReader(this.key, this.wholeColumns, columns, [...columns.keys()]) ?? (() => {});
  }
}

const codecs = new WeakMap<Schema, Map<Index, IndexCodec>>();

export function indexCodecOf(schema: Schema, index: Index): IndexCodec {
  const ofSchema = codecs.get(schema) ?? new Map<Index, IndexCodec>();
  let codec = ofSchema.get(index);
  if (!codec) {
    codec = new IndexCodec(schema, index);
    codecs.set(schema, ofSchema.set(index, codec));
  }
  return codec;
}
