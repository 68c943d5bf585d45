import { bufferOf, type Decimal, decodeText, encodeText, type Integer, toInteger, type Value } from '@rowhouse/values';
import { type DataType, isUnicode } from './data-type.ts';
import { BASE_DAY, type Moment, momentOfMicros } from './moment.ts';

const INTEGER_BYTES: Readonly<Record<string, number>> = {
  bit: 1,
  tinyint: 1,
  smallint: 2,
  int: 4,
  bigint: 8,
  smallmoney: 4,
  money: 8,
};

/** UTF-16 for the Unicode types, and otherwise code page 1252. */
export function textBytes(text: string, type: DataType): Uint8Array {
  return isUnicode(type) ? Buffer.from(text, 'utf16le') : encodeText(text, 'latin1');
}

export function bytesText(bytes: Uint8Array, type: DataType): string {
  return isUnicode(type) ? bufferOf(bytes).toString('utf16le').toWellFormed() : decodeText(bytes, 'latin1');
}

export const hexOf = (bytes: Uint8Array): string => bufferOf(bytes).toString('hex').toUpperCase();

function bigEndian(value: Integer, width: number): Buffer {
  const digits = BigInt.asUintN(width * 8, BigInt(value)).toString(16);
  return Buffer.from(digits.padStart(width * 2, '0'), 'hex');
}

/** The last bytes count, as many as the type has. */
export function bytesInteger(bytes: Uint8Array, { name }: DataType): Integer {
  const width = INTEGER_BYTES[name];
  const whole = BigInt(`0x0${hexOf(bytes.subarray(-width))}`);
  return toInteger(width === 1 ? whole : BigInt.asIntN(width * 8, whole));
}

/** A GUID's first three groups are stored with their bytes reversed. This goes either way. */
function swapGroups(bytes: Buffer): Buffer {
  for (const [start, end] of [
    [0, 4],
    [4, 6],
    [6, 8],
  ])
    bytes.subarray(start, end).reverse();
  return bytes;
}

export function guidOfDigits(digits: string): string {
  return digits.toUpperCase().replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function bytesGuid(bytes: Uint8Array): string {
  return guidOfDigits(hexOf(swapGroups(Buffer.concat([bytes], 16))));
}

export function bytesMoment(bytes: Uint8Array): Moment {
  const padded = Buffer.concat([Buffer.alloc(8), bytes]).subarray(-8);
  return { days: BASE_DAY + padded.readInt32BE(0), ticks: (padded.readUInt32BE(4) * 100_000) / 3, offset: 0 };
}

/** How SQL Server lays out a value that is not text, if that is known here. */
export function bytesWriter(type: DataType): ((value: Value) => Uint8Array) | undefined {
  const width = INTEGER_BYTES[type.name];
  if (type.family === 'integer') return (value) => bigEndian(value as Integer, width);
  if (type.family === 'money') return (value) => bigEndian((value as Decimal).rescale(4).coefficient, width);
  if (type.family === 'guid') return (value) => swapGroups(Buffer.from((value as string).replaceAll('-', ''), 'hex'));
  if (type.name !== 'datetime') return undefined;
  return (value) => {
    const { days, ticks } = momentOfMicros(value as Integer);
    return Buffer.concat([bigEndian(days - BASE_DAY, 4), bigEndian(Math.round((ticks * 3) / 100_000), 4)]);
  };
}

/** DATALENGTH of a type whose values all have one. */
export function fixedLength({ name, size, scale }: DataType): number {
  const clock = scale < 3 ? 3 : scale < 5 ? 4 : 5;
  const others: Record<string, number> = {
    decimal: size < 10 ? 5 : size < 20 ? 9 : size < 29 ? 13 : 17,
    real: 4,
    float: 8,
    date: 3,
    time: clock,
    smalldatetime: 4,
    datetime: 8,
    datetime2: clock + 3,
    datetimeoffset: clock + 5,
    uniqueidentifier: 16,
  };
  return INTEGER_BYTES[name] ?? others[name] ?? 4;
}
