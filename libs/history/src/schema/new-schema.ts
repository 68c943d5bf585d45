import { Encoding } from '@rowhouse/prolly';
import { DEFAULT_COLLATION, type SqlType } from '@rowhouse/values';
import { type Column, DEFAULT_TARGET_ROW_SIZE, type Index, type Schema } from './schema.ts';

const INTEGER_ENCODINGS = {
  8: [Encoding.Int8, Encoding.Uint8],
  16: [Encoding.Int16, Encoding.Uint16],
  24: [Encoding.Int32, Encoding.Uint32],
  32: [Encoding.Int32, Encoding.Uint32],
  64: [Encoding.Int64, Encoding.Uint64],
} as const;

const ENCODINGS: Readonly<Record<Exclude<SqlType['kind'], 'integer'>, Encoding>> = {
  null: Encoding.String,
  float: Encoding.Float32,
  double: Encoding.Float64,
  decimal: Encoding.Decimal,
  bit: Encoding.Uint64,
  year: Encoding.Year,
  date: Encoding.Date,
  time: Encoding.Time,
  datetime: Encoding.Datetime,
  timestamp: Encoding.Datetime,
  char: Encoding.String,
  varchar: Encoding.String,
  text: Encoding.StringAdaptive,
  binary: Encoding.Bytes,
  varbinary: Encoding.Bytes,
  blob: Encoding.BytesAdaptive,
  enum: Encoding.Enum,
  set: Encoding.Set,
  json: Encoding.JsonAdaptive,
  geometry: Encoding.GeometryAdaptive,
  vector: Encoding.BytesAdaptive,
};

/** The encoding that a new column of this type gets. */
export function encodingFor(type: SqlType): Encoding {
  return type.kind === 'integer' ? INTEGER_ENCODINGS[type.bits][type.unsigned ? 1 : 0] : ENCODINGS[type.kind];
}

export function newColumn(column: Pick<Column, 'name' | 'tag' | 'type'> & Partial<Column>): Column {
  return {
    encoding: encodingFor(column.type),
    nullable: true,
    autoIncrement: false,
    default: '',
    onUpdate: '',
    comment: '',
    generated: false,
    virtual: false,
    hidden: false,
    systemHidden: false,
    ...column,
  };
}

export function newIndex(index: Pick<Index, 'name' | 'columns'> & Partial<Index>): Index {
  return { prefixLengths: [], unique: false, system: false, comment: '', kind: 'ordered', ...index };
}

export function newSchema(schema: Pick<Schema, 'columns' | 'primaryKey'> & Partial<Schema>): Schema {
  return {
    indexes: [],
    checks: [],
    collation: DEFAULT_COLLATION,
    comment: '',
    targetRowSize: DEFAULT_TARGET_ROW_SIZE,
    ...schema,
  };
}
