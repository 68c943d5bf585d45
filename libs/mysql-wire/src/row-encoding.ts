import { paddingFormatter } from '@rowhouse/sql';
import {
  bitBytes,
  encodeText,
  type Integer,
  isBinary,
  isText,
  type Row,
  type SqlType,
  splitDatetime,
  splitTime,
  type Value,
} from '@rowhouse/values';
import type { PacketWriter } from './packet-writer.ts';

type CellWriter = (writer: PacketWriter, value: NonNullable<Value>) => void;
export type RowWriter = (writer: PacketWriter, row: Row) => void;

const NULL_CELL = 0xfb;
/** A binary row's NULL bitmap leaves its first two bits unused. */
const BITMAP_OFFSET = 2;

function textCell(type: SqlType, charset: string): CellWriter {
  if (isBinary(type) || type.kind === 'geometry' || type.kind === 'vector') {
    return (writer, value) => writer.lengthEncoded(value as Uint8Array);
  }
  if (type.kind === 'bit') return (writer, value) => writer.lengthEncoded(bitBytes(value as Integer, type.width));
  const format = paddingFormatter(type);
  const transcodes = (isText(type) || type.kind === 'enum' || type.kind === 'set') && !/^(utf8|binary)/.test(charset);
  if (transcodes) return (writer, value) => writer.lengthEncoded(encodeText(format(value), charset));
  return (writer, value) => writer.lengthEncoded(format(value));
}

const datetimeCell: CellWriter = (writer, value) => {
  const { year, month, day, hour, minute, second, microsecond } = splitDatetime(value as Integer);
  const length = microsecond ? 11 : hour || minute || second ? 7 : month ? 4 : 0;
  writer.byte(length);
  if (length >= 4) writer.int(year, 2).byte(month).byte(day);
  if (length >= 7) writer.byte(hour).byte(minute).byte(second);
  if (length >= 11) writer.int(microsecond, 4);
};

const timeCell: CellWriter = (writer, value) => {
  const { hour, minute, second, microsecond } = splitTime(value as number);
  writer.byte(microsecond ? 12 : 8).byte((value as number) < 0 ? 1 : 0);
  writer
    .int(Math.floor(hour / 24), 4)
    .byte(hour % 24)
    .byte(minute)
    .byte(second);
  if (microsecond) writer.int(microsecond, 4);
};

function binaryCell(type: SqlType, charset: string): CellWriter {
  switch (type.kind) {
    case 'integer':
      if (type.bits === 64) return (writer, value) => writer.int64(value as Integer);
      if (type.bits === 8) return (writer, value) => writer.byte(value as number);
      return (writer, value) => writer.int(value as number, type.bits === 16 ? 2 : 4);
    case 'year':
      return (writer, value) => writer.int(value as number, 2);
    case 'float':
      return (writer, value) => writer.float(value as number, 4);
    case 'double':
      return (writer, value) => writer.float(value as number, 8);
    case 'date':
    case 'datetime':
    case 'timestamp':
      return datetimeCell;
    case 'time':
      return timeCell;
    default:
      return textCell(type, charset);
  }
}

export function textRowWriter(types: readonly SqlType[], charset: string): RowWriter {
  const cells = types.map((type) => textCell(type, charset));
  return (writer, row) => {
    writer.begin();
    for (let i = 0; i < cells.length; i++) {
      const value = row[i];
      if (value === null) writer.byte(NULL_CELL);
      else cells[i](writer, value);
    }
    writer.end();
  };
}

export function binaryRowWriter(types: readonly SqlType[], charset: string): RowWriter {
  const cells = types.map((type) => binaryCell(type, charset));
  return (writer, row) => {
    writer.begin().byte(0);
    for (let first = -BITMAP_OFFSET; first < cells.length; first += 8) {
      let nulls = 0;
      for (let i = Math.max(first, 0); i < Math.min(first + 8, cells.length); i++) {
        if (row[i] === null) nulls |= 1 << (i - first);
      }
      writer.byte(nulls);
    }
    for (let i = 0; i < cells.length; i++) {
      const value = row[i];
      if (value !== null) cells[i](writer, value);
    }
    writer.end();
  };
}
