import { isUtf8 } from 'node:buffer';
import { SqlError, type TypedValue, typedParameter } from '@rowhouse/sql';
import {
  BIGINT,
  checkedDatetime,
  DATE,
  Decimal,
  DOUBLE,
  datetime,
  decodeText,
  joinTime,
  type SqlType,
} from '@rowhouse/values';
import { FieldType } from './constants.ts';
import { malformedPacket, type PayloadReader } from './payload-reader.ts';

const UNSIGNED_FLAG = 0x8000;
const INTEGER_WIDTHS: Readonly<Record<number, 1 | 2 | 4>> = {
  [FieldType.tiny]: 1,
  [FieldType.short]: 2,
  [FieldType.year]: 2,
  [FieldType.int24]: 4,
  [FieldType.long]: 4,
};
const BLOB_TYPES: readonly number[] = [FieldType.tinyBlob, FieldType.mediumBlob, FieldType.longBlob, FieldType.blob];

function wrongParameter(what: string): SqlError {
  return new SqlError(1210, `Incorrect arguments to mysqld_stmt_execute: a parameter is not a valid ${what}`);
}

function readDatetime(reader: PayloadReader, dateOnly: boolean): TypedValue {
  const bytes = Buffer.alloc(11);
  reader.bytes(reader.uint(1)).copy(bytes, 0, 0, dateOnly ? 4 : 11);
  const [, , month, day, hour, minute, second] = bytes;
  const microsecond = bytes.readUInt32LE(7);
  const value = checkedDatetime({ year: bytes.readUInt16LE(), month, day, hour, minute, second, microsecond });
  if (value === undefined) throw wrongParameter('date');
  return { value, type: dateOnly ? DATE : datetime(microsecond ? 6 : 0) };
}

function readTime(reader: PayloadReader): TypedValue {
  const bytes = Buffer.alloc(12);
  reader.bytes(reader.uint(1)).copy(bytes);
  const microsecond = bytes.readUInt32LE(8);
  const hours = bytes.readUInt32LE(1) * 24 + bytes[5];
  if (hours > 838) throw wrongParameter('time');
  const magnitude = joinTime(hours, bytes[6], bytes[7], microsecond);
  const type: SqlType = { kind: 'time', precision: microsecond ? 6 : 0 };
  return { value: bytes[0] ? 0 - magnitude : magnitude, type };
}

/** Drivers send bytes as strings too, so only what the character set can read is taken for text. */
function stringParameter(code: number, bytes: Buffer, charset: string): TypedValue {
  if (code === FieldType.decimal || code === FieldType.oldDecimal) {
    const decimal = Decimal.parse(bytes.toString('latin1'));
    if (!decimal) throw wrongParameter('decimal');
    return typedParameter(decimal);
  }
  const isBytes = BLOB_TYPES.includes(code) || charset === 'binary' || (charset.startsWith('utf8') && !isUtf8(bytes));
  return typedParameter(isBytes ? Buffer.from(bytes) : decodeText(bytes, charset));
}

function readParameter(reader: PayloadReader, declared: number, charset: string): TypedValue {
  const code = declared & 0xff;
  const unsigned = (declared & UNSIGNED_FLAG) !== 0;
  const width = INTEGER_WIDTHS[code];
  if (width) return { value: unsigned ? reader.uint(width) : reader.int(width), type: BIGINT };
  switch (code) {
    case FieldType.null:
      return typedParameter(null);
    case FieldType.longLong:
      return typedParameter(unsigned ? reader.bytes(8).readBigUInt64LE() : reader.bytes(8).readBigInt64LE());
    case FieldType.float:
    case FieldType.double: {
      const value = code === FieldType.float ? reader.bytes(4).readFloatLE() : reader.bytes(8).readDoubleLE();
      if (!Number.isFinite(value)) throw wrongParameter('number');
      // JavaScript drivers send every number as a double, which LIMIT and exact arithmetic must not notice.
      return { value: value + 0, type: Number.isSafeInteger(value) ? BIGINT : DOUBLE };
    }
    case FieldType.date:
    case FieldType.datetime:
    case FieldType.timestamp:
      return readDatetime(reader, code === FieldType.date);
    case FieldType.time:
      return readTime(reader);
    default:
      return stringParameter(code, reader.lengthEncodedBytes(), charset);
  }
}

/** The parameters of one prepared statement. Their types are sent once, and long values arrive ahead in pieces. */
export class ParameterDecoder {
  readonly #count: number;
  #declared: number[] | undefined;
  #longData = new Map<number, Buffer[]>();
  #longBytes = 0;
  #overflowed = false;

  constructor(count: number) {
    this.#count = count;
  }

  /** This command has no reply, so a value that is too long is refused when the statement runs. */
  addLongData(parameter: number, piece: Buffer, limit: number): void {
    this.#longBytes += piece.length;
    this.#overflowed ||= this.#longBytes > limit;
    if (this.#overflowed || parameter >= this.#count) return;
    const pieces = this.#longData.get(parameter) ?? [];
    pieces.push(piece);
    this.#longData.set(parameter, pieces);
  }

  reset(): void {
    if (this.#longData.size > 0) this.#longData = new Map();
    this.#longBytes = 0;
    this.#overflowed = false;
  }

  read(reader: PayloadReader, charset: string): TypedValue[] {
    if (this.#count === 0) return [];
    const longData = this.#longData;
    const overflowed = this.#overflowed;
    const nulls = reader.bytes((this.#count + 7) >> 3);
    if (reader.uint(1) === 1) this.#declared = Array.from({ length: this.#count }, () => reader.uint(2));
    if (!this.#declared) throw malformedPacket();
    this.reset();
    if (overflowed) throw new SqlError(1153, "Got a parameter bigger than 'max_allowed_packet' bytes");
    return this.#declared.map((declared, i) => {
      const pieces = longData.get(i);
      if (pieces) return stringParameter(declared & 0xff, Buffer.concat(pieces), charset);
      return nulls[i >> 3] & (1 << (i & 7)) ? typedParameter(null) : readParameter(reader, declared, charset);
    });
  }
}
