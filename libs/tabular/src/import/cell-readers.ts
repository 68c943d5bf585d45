import {
  BIGINT_UNSIGNED,
  datetime,
  describeType,
  LONGBLOB,
  LONGTEXT,
  type SqlType,
  timeOfDay,
  toInteger,
  type Value,
} from '@rowhouse/values';
import { shown, TabularError } from '../errors.ts';
import type { Cell } from '../read/table-file.ts';
import { isMissing } from './column-profile.ts';
import { readDate, withoutHalfDay } from './date-spelling.ts';
import { readNumber } from './number-spelling.ts';
import type { Spellings } from './spellings.ts';

/** Turns cells into what SQL can store in one column without rounding or guessing. */
export interface CellReader {
  /** Of what `read` gives. The engine converts from it, and checks ranges and lengths. */
  readonly type: SqlType;
  read(cell: NonNullable<Cell>): Value;
}

const TRUTHS: Readonly<Record<string, string>> = { true: '1', false: '0' };
const BOOLEAN_WORDS: Readonly<Record<string, string>> = {
  ...TRUTHS,
  yes: '1',
  no: '0',
  y: '1',
  n: '0',
  t: '1',
  f: '0',
};

export function textOf(cell: NonNullable<Cell>): string {
  if (typeof cell === 'string') return cell;
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString();
  return cell.json[0] === '"' ? JSON.parse(cell.json) : cell.json;
}

/** For a column in which spaces mean nothing, and an empty cell or `NA` can only mean NULL. */
function typed(type: SqlType, read: (text: string) => Value): CellReader {
  return {
    type,
    read(cell) {
      const text = textOf(cell).trim();
      return isMissing(text) ? null : read(text);
    },
  };
}

function numberReader(column: SqlType, position: number, spellings: Spellings): (text: string) => string {
  const mark = spellings.decimalMark(position, true) ?? spellings.likelierMark(position);
  const scale =
    column.kind === 'decimal' ? column.scale : column.kind === 'float' || column.kind === 'double' ? Infinity : 0;
  const plain = mark === 'point' && scale > 0 ? new RegExp(`^-?\\d+(?:\\.\\d{1,${Math.min(scale, 99)}})?$`) : /^-?\d+$/;
  const words = column.kind === 'integer' && column.boolean ? BOOLEAN_WORDS : TRUTHS;
  return (text) => {
    if (plain.test(text)) return text;
    const number = readNumber(text, mark);
    if (!number) {
      if (Object.hasOwn(words, text.toLowerCase())) return words[text.toLowerCase()];
      throw new TabularError(`${shown(text)} is not a number. Write digits alone, with a decimal ${mark}`);
    }
    const [mantissa, exponent = '0'] = number.text.split(/e/i);
    const places = (mantissa.split('.')[1] ?? '').replace(/0+$/, '').length - Number(exponent);
    // A spreadsheet shortens a long whole number to 1.23457E+11, and the other digits are then gone.
    if (places <= scale && !(number.hasExponent && scale === 0 && places < -3)) return number.text;
    throw new TabularError(
      `${shown(text)} does not fit ${describeType(column)} exactly. Write it out or round it, or change the column's type`,
    );
  };
}

function dateReader(column: SqlType, position: number, spellings: Spellings): (text: string) => Value {
  const order = spellings.dateOrder(position) ?? spellings.likelierOrder(position);
  const digits = 'precision' in column ? column.precision : 0;
  return (text) => {
    const date = readDate(text, order);
    if (!date)
      throw new TabularError(`${shown(text)} is not a date. Write it as 2024-01-31, with all four digits of the year`);
    if (column.kind === 'date' ? timeOfDay(date.value) === 0 : date.fractionDigits <= digits) return date.value;
    throw new TabularError(
      `${shown(text)} is more exact than ${describeType(column)}. Shorten it, or change the column's type`,
    );
  };
}

/** Exports write bytes as `0x` and hexadecimal. Any other text stands for its own UTF-8. */
function readBytes(cell: NonNullable<Cell>): Uint8Array {
  if (cell instanceof Uint8Array) return cell;
  const text = textOf(cell);
  return /^0x[0-9a-f]*$/i.test(text) && text.length % 2 === 0 ? Buffer.from(text.slice(2), 'hex') : Buffer.from(text);
}

export function cellReader(column: SqlType, position: number, spellings: Spellings): CellReader {
  switch (column.kind) {
    case 'integer':
    case 'decimal':
    case 'float':
    case 'double':
    case 'year':
      return typed(LONGTEXT, numberReader(column, position, spellings));
    case 'bit': {
      const read = numberReader(column, position, spellings);
      return typed(BIGINT_UNSIGNED, (text) => {
        const digits = read(text);
        if (/^\d{1,20}$/.test(digits) && BigInt(digits) < 2n ** 64n) return toInteger(BigInt(digits));
        throw new TabularError(`${shown(text)} does not fit ${describeType(column)}. Write a whole number from 0`);
      });
    }
    case 'date':
    case 'datetime':
    case 'timestamp':
      return typed(column.kind === 'date' ? column : datetime(6), dateReader(column, position, spellings));
    case 'time':
      return typed(LONGTEXT, withoutHalfDay);
    case 'json':
      return {
        type: LONGTEXT,
        read: (cell) => (typeof cell === 'object' && 'json' in cell ? cell.json : textOf(cell) || null),
      };
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'geometry':
    case 'vector':
      return { type: LONGBLOB, read: readBytes };
    default:
      return { type: LONGTEXT, read: textOf };
  }
}
