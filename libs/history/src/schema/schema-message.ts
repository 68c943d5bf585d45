import {
  Encoding,
  isAdaptive,
  isKnownEncoding,
  MessageBuilder,
  type MessageTable,
  type Offset,
  readMessage,
} from '@rowhouse/prolly';
import { formatType, parseType, type SqlType } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import { collationIdOf, collationNameOf } from './collation-ids.ts';
import { SYSTEM_TAG_BASE } from './column-tags.ts';
import {
  type Check,
  type Column,
  DEFAULT_TARGET_ROW_SIZE,
  type FulltextInfo,
  type Index,
  indexKeyColumns,
  isKeyless,
  type Schema,
} from './schema.ts';

const SLOTS = { schema: 8, column: 17, index: 15, check: 4, fulltext: 8, vector: 1 } as const;

const KEYLESS_COLUMNS = [
  { name: 'keyless_hash_id', tag: SYSTEM_TAG_BASE + 5000, encoding: Encoding.Hash128 },
  { name: 'keyless_cardinality', tag: SYSTEM_TAG_BASE + 5001, encoding: Encoding.Uint64 },
] as const;

/** Refuses fields and encodings that we do not know, without interpreting any SQL type. */
export function openSchemaMessage(chunk: Uint8Array) {
  const message = readMessage(chunk, 'DSCH', SLOTS.schema);
  const columns = message.tables(0, SLOTS.column);
  for (const column of columns) {
    if (isKnownEncoding(column.u8(6))) continue;
    throw new HistoryError(
      'unsupported',
      `Column ${column.string(0)} has encoding ${column.u8(6)}, from Doltgres or a newer Dolt. Rowhouse cannot store it.`,
    );
  }
  const indexes = message.tables(2, SLOTS.index).map(readIndex);
  return { message, columns, indexes, primary: message.table(1, SLOTS.index), checks: message.tables(3, SLOTS.check) };
}

export function decodeSchema(chunk: Uint8Array): Schema {
  const { message, columns, indexes, primary, checks } = openSchemaMessage(chunk);
  const keyless = columns.at(-2)?.number(5) === KEYLESS_COLUMNS[0].tag;
  const schema: Schema = {
    columns: (keyless ? columns.slice(0, -2) : columns).map(readColumn),
    primaryKey: keyless ? [] : (primary?.u16s(3) ?? []),
    indexes,
    checks: checks.map((check) => ({
      name: check.string(0),
      expression: check.string(1),
      enforced: check.bool(2),
      ...(check.bool(3) && { notValid: true }),
    })),
    collation: collationNameOf(message.u16(4)),
    comment: message.string(6),
    targetRowSize: message.u16(7, DEFAULT_TARGET_ROW_SIZE),
  };
  // It would pass for keyless, and each row's first bytes for its count.
  if (!keyless && columns.length > 0 && schema.primaryKey.length === 0) {
    throw new HistoryError('corrupt', 'A schema has lost its primary key. Restore from a backup or a clone.');
  }
  const positions = [...schema.primaryKey, ...indexes.flatMap((index) => index.columns)];
  if (positions.some((position) => position >= schema.columns.length)) {
    throw new HistoryError(
      'corrupt',
      'A schema indexes a column that it does not have. Restore from a backup or a clone.',
    );
  }
  return schema;
}

function readType(text: string): SqlType {
  try {
    return parseType(text);
  } catch (error) {
    throw new HistoryError('unsupported', (error as Error).message);
  }
}

function readColumn(column: MessageTable): Column {
  const type = readType(column.string(1));
  return {
    name: column.string(0),
    tag: column.number(5),
    type: type.kind === 'time' ? { ...type, precision: 6, trimmed: true } : type,
    encoding: column.u8(6) as Encoding,
    nullable: column.bool(8) && !column.bool(7),
    autoIncrement: column.bool(9),
    default: column.string(2),
    onUpdate: column.string(13),
    comment: column.string(3),
    generated: column.bool(11),
    virtual: column.bool(12),
    hidden: column.bool(10),
    systemHidden: column.bool(15),
  };
}

function readIndex(index: MessageTable): Index {
  const fulltext = index.table(11, SLOTS.fulltext);
  const vector = index.table(13, SLOTS.vector);
  return {
    name: index.string(0),
    columns: index.u16s(2),
    prefixLengths: index.u16s(8),
    unique: index.bool(6),
    system: index.bool(7),
    comment: index.string(1),
    kind: index.bool(9) ? 'spatial' : index.bool(10) ? 'fulltext' : index.bool(12) ? 'vector' : 'ordered',
    ...(fulltext && {
      fulltext: {
        tables: [0, 1, 2, 3, 4].map((slot) => fulltext.string(slot)),
        keyType: fulltext.u8(5),
        keyName: fulltext.string(6),
        keyPositions: fulltext.u16s(7),
      },
    }),
    ...(vector && { vectorDistance: vector.u8(0) }),
    ...(index.string(14) !== '' && { predicate: index.string(14) }),
  };
}

export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return Buffer.compare(Buffer.from(a.name), Buffer.from(b.name));
}

/** The order of every call below decides the schema's address, and is Dolt's. */
export function encodeSchema(schema: Schema): Uint8Array {
  const builder = new MessageBuilder();
  const count = schema.columns.length + (isKeyless(schema) ? KEYLESS_COLUMNS.length : 0);
  const columns = builder.vector(new Array(count).fill(0), (_, position) =>
    position < schema.columns.length
      ? writeColumn(builder, schema, position)
      : writeKeylessColumn(builder, KEYLESS_COLUMNS[position - schema.columns.length]),
  );
  const primary = writePrimaryIndex(builder, schema);
  const indexes = builder.vector(schema.indexes.toSorted(byName), (index) => writeIndex(builder, schema, index));
  const checks = builder.vector(schema.checks, (check) => writeCheck(builder, check));
  const comment = builder.string(schema.comment);
  const locksOutOldClients =
    schema.comment !== '' ||
    schema.targetRowSize !== DEFAULT_TARGET_ROW_SIZE ||
    schema.columns.some((column) => column.onUpdate !== '');
  builder
    .startTable()
    .addOffset(1, primary)
    .addOffset(0, columns)
    .addOffset(2, indexes)
    .addOffset(3, checks)
    .add16(4, collationIdOf(schema.collation))
    .addOffset(6, schema.comment === '' ? 0 : comment)
    .add16(7, schema.targetRowSize, DEFAULT_TARGET_ROW_SIZE)
    .addBool(5, locksOutOldClients);
  return builder.finish(builder.endTable(), 'DSCH');
}

function writeColumn(builder: MessageBuilder, schema: Schema, position: number): Offset {
  const column = schema.columns[position];
  const [comment, expression, onUpdate, type, name] = [
    column.comment,
    column.default,
    column.onUpdate,
    formatType(column.type),
    column.name,
  ].map((text) => builder.string(text));
  const inKey = schema.primaryKey.includes(position);
  return builder
    .startTable()
    .addOffset(0, name)
    .addOffset(1, type)
    .addOffset(2, expression)
    .addOffset(3, comment)
    .add16(4, position)
    .add64(5, column.tag)
    .addU8(6, column.encoding)
    .addBool(7, inKey)
    .addBool(9, column.autoIncrement)
    .addBool(8, column.nullable && !inKey)
    .addBool(11, column.generated)
    .addBool(12, column.virtual)
    .addOffset(13, column.onUpdate === '' ? 0 : onUpdate)
    .addBool(14, isAdaptive(column.encoding))
    .addBool(16, isAdaptive(column.encoding))
    .addBool(10, column.hidden)
    .addBool(15, column.systemHidden)
    .endTable();
}

function writeKeylessColumn(builder: MessageBuilder, column: (typeof KEYLESS_COLUMNS)[number]): Offset {
  const name = builder.string(column.name);
  return builder
    .startTable()
    .addOffset(0, name)
    .add16(4, -1)
    .add64(5, column.tag)
    .addU8(6, column.encoding)
    .addBool(11, true)
    .addBool(10, true)
    .endTable();
}

function writePrimaryIndex(builder: MessageBuilder, schema: Schema): Offset {
  const count = schema.columns.length;
  const others = [...schema.columns.keys()].filter((position) => !schema.primaryKey.includes(position));
  const key = builder.u16s(isKeyless(schema) ? [count] : schema.primaryKey);
  const value = builder.u16s(isKeyless(schema) ? [count + 1, ...others] : others);
  return builder
    .startTable()
    .addOffset(2, key)
    .addOffset(3, key)
    .addOffset(4, value)
    .addBool(5, true)
    .addBool(6, true)
    .endTable();
}

function writeIndex(builder: MessageBuilder, schema: Schema, index: Index): Offset {
  const name = builder.string(index.name);
  const comment = builder.string(index.comment);
  const predicate = index.predicate ? builder.string(index.predicate) : 0;
  const columns = builder.u16s(index.columns);
  const keyColumns = builder.u16s(indexKeyColumns(schema, index));
  const prefixLengths = builder.u16s(index.prefixLengths);
  const fulltext = index.fulltext ? writeFulltext(builder, index.fulltext) : 0;
  const vector =
    index.kind === 'vector'
      ? builder
          .startTable()
          .addU8(0, index.vectorDistance ?? 0)
          .endTable()
      : 0;
  return builder
    .startTable()
    .addOffset(0, name)
    .addOffset(1, comment)
    .addOffset(2, columns)
    .addOffset(3, keyColumns)
    .addBool(6, index.unique)
    .addBool(7, index.system)
    .addOffset(8, prefixLengths)
    .addBool(9, index.kind === 'spatial')
    .addBool(10, index.kind === 'fulltext')
    .addOffset(11, fulltext)
    .addBool(12, index.kind === 'vector')
    .addOffset(13, vector)
    .addOffset(14, predicate)
    .endTable();
}

function writeFulltext(builder: MessageBuilder, info: FulltextInfo): Offset {
  const tables = info.tables.map((table) => builder.string(table));
  const keyName = builder.string(info.keyName);
  const keyPositions = builder.u16s(info.keyPositions);
  builder.startTable();
  for (const [slot, table] of tables.entries()) builder.addOffset(slot, table);
  return builder.addU8(5, info.keyType).addOffset(6, keyName).addOffset(7, keyPositions).endTable();
}

function writeCheck(builder: MessageBuilder, check: Check): Offset {
  const expression = builder.string(check.expression);
  const name = builder.string(check.name);
  return builder
    .startTable()
    .addBool(2, check.enforced)
    .addOffset(1, expression)
    .addOffset(0, name)
    .addBool(3, check.notValid)
    .endTable();
}
