import { decodeText, WireError } from '../message-reader.ts';
import { arrayOf } from './arrays.ts';
import { type BinaryFormat, built } from './format.ts';
import { NUMERIC } from './numeric.ts';
import { DATE, INTERVAL, TIME, TIMESTAMP, TIMESTAMP_WITH_ZONE } from './times.ts';

const JSONB_VERSION = '\x01';

function fixed(
  size: number,
  write: (bytes: Buffer, text: string) => void,
  read: (bytes: Buffer) => unknown,
): BinaryFormat {
  return {
    size,
    encode(text) {
      const bytes = Buffer.allocUnsafe(size);
      write(bytes, text);
      return bytes;
    },
    decode(reader) {
      const value = read(reader.bytes(size));
      return Object.is(value, -0) ? '-0' : String(value);
    },
  };
}

const BOOLEAN = fixed(
  1,
  (bytes, text) => bytes.writeUInt8(Number(text === 't')),
  (bytes) => bytes[0] !== 0,
);
const INT2 = fixed(
  2,
  (bytes, text) => bytes.writeInt16BE(Number(text)),
  (bytes) => bytes.readInt16BE(),
);
const INT4 = fixed(
  4,
  (bytes, text) => bytes.writeInt32BE(Number(text)),
  (bytes) => bytes.readInt32BE(),
);
const INT8 = fixed(
  8,
  (bytes, text) => bytes.writeBigInt64BE(BigInt(text)),
  (bytes) => bytes.readBigInt64BE(),
);
const OID = fixed(
  4,
  (bytes, text) => bytes.writeUInt32BE(Number(text)),
  (bytes) => bytes.readUInt32BE(),
);
const FLOAT4 = fixed(
  4,
  (bytes, text) => bytes.writeFloatBE(Number(text)),
  (bytes) => bytes.readFloatBE(),
);
const FLOAT8 = fixed(
  8,
  (bytes, text) => bytes.writeDoubleBE(Number(text)),
  (bytes) => bytes.readDoubleBE(),
);
const UUID = fixed(
  16,
  (bytes, text) => bytes.write(text.replaceAll('-', ''), 'hex'),
  (bytes) => bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
);

const TEXT: BinaryFormat = {
  encode: (text) => Buffer.from(text),
  decode: (reader) => decodeText(reader.bytes(reader.remaining)),
};

const BYTEA: BinaryFormat = {
  encode: (text) => Buffer.from(text.slice(2), 'hex'),
  decode: (reader) => `\\x${reader.bytes(reader.remaining).toString('hex')}`,
};

const JSONB: BinaryFormat = {
  encode: (text) => built((writer) => writer.letter(JSONB_VERSION).bytes(text)),
  decode(reader) {
    if (reader.letter() !== JSONB_VERSION) throw new WireError('22P03', 'unsupported jsonb version number');
    return TEXT.decode(reader);
  },
};

/** Each type's OID, and that of an array of it. */
const TYPES: readonly (readonly [number, number, BinaryFormat])[] = [
  [16, 1000, BOOLEAN],
  [17, 1001, BYTEA],
  [18, 1002, TEXT],
  [19, 1003, TEXT],
  [20, 1016, INT8],
  [21, 1005, INT2],
  [23, 1007, INT4],
  [25, 1009, TEXT],
  [26, 1028, OID],
  [114, 199, TEXT],
  [700, 1021, FLOAT4],
  [701, 1022, FLOAT8],
  [1042, 1014, TEXT],
  [1043, 1015, TEXT],
  [1082, 1182, DATE],
  [1083, 1183, TIME],
  [1114, 1115, TIMESTAMP],
  [1184, 1185, TIMESTAMP_WITH_ZONE],
  [1186, 1187, INTERVAL],
  [1700, 1231, NUMERIC],
  [2950, 2951, UUID],
  [3802, 3807, JSONB],
];

/** `unknown`, `refcursor` and `void`. */
const ALSO_TEXT = [705, 1790, 2278];

const BY_OID = new Map<number, BinaryFormat>([
  ...TYPES.map(([oid, , format]) => [oid, format] as const),
  ...TYPES.map(([oid, arrayOid, format]) => [arrayOid, arrayOf(oid, format)] as const),
  ...ALSO_TEXT.map((oid) => [oid, TEXT] as const),
]);

export function binaryFormatOf(oid: number): BinaryFormat {
  const format = BY_OID.get(oid);
  if (!format) throw new WireError('0A000', `the binary format of type ${oid} is not supported. Use its text format`);
  return format;
}

/** -1 when values differ in length. */
export function sizeOf(oid: number): number {
  return BY_OID.get(oid)?.size ?? -1;
}
