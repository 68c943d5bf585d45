import { formatDate, formatDatetime, formatTime, MICROS_PER_SECOND, timeOfDay } from './calendar.ts';
import { decodeText } from './charset.ts';
import type { Decimal } from './decimal.ts';
import { formatDouble, formatFloat } from './float-text.ts';
import type { Integer } from './integer.ts';
import type { SqlType, TypeOfKind } from './types.ts';
import type { Value } from './value.ts';

/** A BIT value's bytes, big-endian, as MySQL sends them. */
export function bitBytes(value: Integer, width: number): Uint8Array {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(value));
  return bytes.subarray(8 - Math.ceil(width / 8));
}

function shownDigits(micros: Integer, { precision, trimmed }: TypeOfKind<'time' | 'datetime' | 'timestamp'>): number {
  return trimmed && timeOfDay(micros) % MICROS_PER_SECOND === 0 ? 0 : precision;
}

/** Makes the function that prints a type's values as MySQL does. BIT prints as a number, and bytes as UTF-8. */
export function formatterFor(type: SqlType): (value: NonNullable<Value>) => string {
  switch (type.kind) {
    case 'double':
      return (value) => formatDouble(value as number);
    case 'float':
      return (value) => formatFloat(value as number);
    case 'decimal':
      return (value) => (value as Decimal).rescale(type.scale).toString();
    case 'year':
      return (value) => String(value).padStart(4, '0');
    case 'date':
      return (value) => formatDate(value as Integer);
    case 'datetime':
    case 'timestamp':
      return (value) => formatDatetime(value as Integer, shownDigits(value as Integer, type));
    case 'time':
      return (value) => formatTime(value as number, shownDigits(value as number, type));
    case 'enum':
      return (value) => type.members[(value as number) - 1] ?? '';
    case 'set':
      return (value) => type.members.filter((_, bit) => (BigInt(value as Integer) >> BigInt(bit)) & 1n).join(',');
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'geometry':
    case 'vector':
      return (value) => decodeText(value as Uint8Array);
    default:
      return String;
  }
}

export function formatValue(value: Value, type: SqlType): string {
  return value === null ? 'NULL' : formatterFor(type)(value);
}
