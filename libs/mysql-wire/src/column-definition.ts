import { type ResultColumn, zeroFillWidth } from '@rowhouse/sql';
import { LOB_BYTES, type SqlType } from '@rowhouse/values';
import { FieldFlag, FieldType } from './constants.ts';
import type { PacketWriter } from './packet-writer.ts';

const BINARY_COLLATION = 63;
/** In the `decimals` field: the number of digits is not fixed. */
const FLOATING_SCALE = 31;
const BYTES_PER_CHARACTER = 4;
const LONGEST = 0xffffffff;

/** These carry no binary flag, with which Java's driver would read a boolean as bytes. */
const NUMBERS: ReadonlySet<SqlType['kind']> = new Set(['integer', 'float', 'double', 'decimal', 'bit', 'year']);

interface WireType {
  readonly code: number;
  readonly length: number;
  readonly flags?: number;
  readonly decimals?: number;
  readonly isText?: boolean;
}

const INTEGER_TYPES = {
  8: { code: FieldType.tiny, digits: 3 },
  16: { code: FieldType.short, digits: 5 },
  24: { code: FieldType.int24, digits: 8 },
  32: { code: FieldType.long, digits: 10 },
  64: { code: FieldType.longLong, digits: 19 },
} as const;

function temporal(code: number, length: number, precision: number): WireType {
  return { code, length: length + (precision && precision + 1), decimals: precision };
}

function text(code: number, characters: number, flags = 0): WireType {
  return { code, length: Math.min(characters * BYTES_PER_CHARACTER, LONGEST), flags, isText: true };
}

function wireTypeOf(type: SqlType): WireType {
  switch (type.kind) {
    case 'null':
      return { code: FieldType.null, length: 0 };
    case 'integer': {
      const { code, digits } = INTEGER_TYPES[type.bits];
      // Drivers read a TINYINT of width 1 as a boolean.
      const length = type.boolean ? 1 : digits + (type.unsigned && type.bits < 64 ? 0 : 1);
      return { code, length, flags: type.unsigned ? FieldFlag.unsigned : 0 };
    }
    case 'float':
      return { code: FieldType.float, length: 12, decimals: FLOATING_SCALE };
    case 'double':
      return { code: FieldType.double, length: 22, decimals: FLOATING_SCALE };
    case 'decimal':
      return { code: FieldType.decimal, length: type.precision + (type.scale > 0 ? 2 : 1), decimals: type.scale };
    case 'bit':
      return { code: FieldType.bit, length: type.width, flags: FieldFlag.unsigned };
    case 'year':
      return { code: FieldType.year, length: 4, flags: FieldFlag.unsigned };
    case 'date':
      return { code: FieldType.date, length: 10 };
    case 'time':
      return temporal(FieldType.time, 10, type.precision);
    case 'datetime':
    case 'timestamp':
      return temporal(FieldType[type.kind], 19, type.precision);
    case 'char':
      return text(FieldType.string, type.length);
    case 'varchar':
      return text(FieldType.varString, type.length);
    case 'text':
      return text(FieldType.blob, LOB_BYTES[type.size], FieldFlag.blob);
    case 'enum':
    case 'set':
      return text(FieldType.string, type.members.join().length, FieldFlag[type.kind]);
    case 'binary':
      return { code: FieldType.string, length: type.length };
    case 'varbinary':
      return { code: FieldType.varString, length: Math.min(type.length, LONGEST) };
    case 'blob':
      return { code: FieldType.blob, length: LOB_BYTES[type.size], flags: FieldFlag.blob };
    case 'vector':
      return { code: FieldType.blob, length: 4 * type.dimensions, flags: FieldFlag.blob };
    case 'json':
    case 'geometry':
      return { code: FieldType[type.kind], length: LONGEST, flags: FieldFlag.blob };
  }
}

/** Leaves the packet open, since COM_FIELD_LIST adds a field. */
export function writeColumnDefinition(writer: PacketWriter, column: ResultColumn, textCollation: number): PacketWriter {
  const { origin } = column;
  const { code, length, flags = 0, decimals = 0, isText } = wireTypeOf(column.type);
  const filledWidth = zeroFillWidth(column.type);
  const allFlags =
    flags |
    (filledWidth ? FieldFlag.zeroFill : 0) |
    (isText || NUMBERS.has(column.type.kind) ? 0 : FieldFlag.binary) |
    (column.nullable ? 0 : FieldFlag.notNull) |
    (origin?.primaryKey ? FieldFlag.primaryKey : 0) |
    (origin?.autoIncrement ? FieldFlag.autoIncrement : 0);
  return writer
    .begin()
    .lengthEncoded('def')
    .lengthEncoded(origin?.database ?? '')
    .lengthEncoded(origin?.alias ?? '')
    .lengthEncoded(origin?.table ?? '')
    .lengthEncoded(column.name)
    .lengthEncoded(origin?.column ?? '')
    .byte(0x0c)
    .int(isText ? textCollation : BINARY_COLLATION, 2)
    .int(filledWidth ?? length, 4)
    .byte(code)
    .int(allFlags, 2)
    .byte(decimals)
    .int(0, 2);
}
