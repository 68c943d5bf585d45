import {
  type BinaryType,
  collationOf,
  type DateType,
  type Decimal,
  decodeText,
  encodeText,
  formatValue,
  hasDate,
  type Integer,
  isBinary,
  isText,
  MAX_DATETIME,
  MAX_TIME,
  restrictText,
  type SqlType,
  sliceCharacters,
  splitDatetime,
  type TextType,
  typeName,
  type Value,
  widenYear,
  ZERO_DATE,
} from '@rowhouse/values';
import { SqlError, unsupported } from '../errors.ts';
import { complain, type EvaluationContext } from './context.ts';
import { readerFor } from './convert.ts';
import { documentReader } from './documents.ts';
import { COERCIBILITY, type Expression, type Operand } from './expression.ts';
import { decimalReader, doubleReader, greatestDecimal, integerReader, isTemporal, wordReader } from './numbers.ts';
import { excerpt, type Reader, reading } from './reader.ts';
import {
  bytesReader,
  charsetOf,
  displayLength,
  isStringLike,
  maxBytesPerCharacter,
  stringType,
  textReader,
} from './strings.ts';
import { datetimeReader, roundDatetime, roundTime, startOfDay, timeReader } from './temporal.ts';
import { sessionZone, toInstant } from './time-zone.ts';

/** A longer BINARY(n) would only fill memory with zeros. */
const MAX_PADDED_BYTES = 64 * 1024 * 1024;

export function hexExcerpt(bytes: Uint8Array): string {
  return Buffer.from(bytes.subarray(0, 16)).toString('hex').toUpperCase();
}

/** Whether decoding lost nothing. */
export function isFaithful(text: string, bytes: Uint8Array, charset: string): boolean {
  return !text.includes('\uFFFD') || Buffer.compare(encodeText(text, charset), bytes) === 0;
}

function toText(from: SqlType, to: TextType, context: EvaluationContext): Reader<string | null> {
  const { charset } = collationOf(to.collation);
  const read = textReader(from, context, charset);
  return (value) => {
    const decoded = read(value);
    if (value instanceof Uint8Array && !isFaithful(decoded, value, charset)) {
      complain(context, 1300, `Invalid ${charset} character string: '${hexExcerpt(value)}'`);
      return null;
    }
    const text = restrictText(decoded, charset);
    if (to.kind === 'text' || text.length <= to.length) return text;
    const cut = sliceCharacters(text, 0, to.length);
    if (cut !== text) complain(context, 1292, `Truncated incorrect CHAR(${to.length}) value: '${excerpt(text)}'`);
    return cut;
  };
}

function toBinary(from: SqlType, to: BinaryType, context: EvaluationContext): Reader<Uint8Array> {
  const read = bytesReader(from, context);
  if (to.kind !== 'binary') return read;
  if (to.length > MAX_PADDED_BYTES) throw unsupported(`CAST to BINARY of more than ${MAX_PADDED_BYTES} bytes`);
  return (value) => {
    const bytes = read(value);
    if (bytes.length > to.length) {
      complain(context, 1292, `Truncated incorrect BINARY(${to.length}) value: '${excerpt(decodeText(bytes))}'`);
    }
    return Buffer.concat([bytes], to.length);
  };
}

function toDecimal(from: Operand, precision: number, scale: number, context: EvaluationContext): Reader<Decimal> {
  const read = decimalReader(from, context);
  const greatest = greatestDecimal(precision, scale);
  return (value) => {
    const rounded = read(value).rescale(scale);
    if (rounded.fitsWholeDigits(precision - scale)) return rounded;
    complain(context, 1264, `Out of range value for column 'CAST' at row ${context.rowNumber}`);
    return rounded.sign < 0 ? greatest.negate() : greatest;
  };
}

function toFloat(from: Operand, context: EvaluationContext): Reader<number> {
  const read = doubleReader(from, context);
  return (value) => {
    const float = Math.fround(read(value));
    if (Number.isFinite(float)) return float;
    throw new SqlError(1690, `DOUBLE value is out of range in 'cast(${formatValue(value, from.type)} as float)'`);
  };
}

function toDate(from: Operand, to: DateType, context: EvaluationContext): Reader<Integer | null> {
  const read = datetimeReader(from.type, context);
  return (value) => {
    const date = read(value);
    if (date === null) return null;
    const rounded = to.kind === 'date' ? startOfDay(date) : roundDatetime(date, to.precision);
    const refused =
      date === ZERO_DATE ? !hasDate(from.type) && context.hasSqlMode('NO_ZERO_DATE') : rounded > MAX_DATETIME;
    if (!refused) return to.kind === 'timestamp' ? toInstant(rounded, sessionZone(context)) : rounded;
    complain(context, 1292, `Incorrect datetime value: '${formatValue(value, from.type)}'`);
    return null;
  };
}

/** Gives `undefined` for a number that is no year. As text, though not as a number, `0` means 2000. */
export function yearOf(number: Integer, original: Value): number | undefined {
  if (number === 0) return typeof original === 'string' && original.trim().length < 4 ? 2000 : 0;
  if (number > 0 && number < 100) return widenYear(Number(number));
  return number >= 1901 && number <= 2155 ? Number(number) : undefined;
}

/** The year of a date, or else the value as a number. */
export function yearNumberReader(from: Operand, context: EvaluationContext): Reader<Integer> {
  if (!isTemporal(from.type)) return integerReader(from, context);
  const read = datetimeReader(from.type, context);
  return (value) => splitDatetime(read(value) ?? ZERO_DATE).year;
}

function toYear(from: Operand, context: EvaluationContext): Reader<number | null> {
  const read = yearNumberReader(from, context);
  return (value) => {
    const year = yearOf(read(value), value);
    if (year === undefined)
      complain(context, 1292, `Truncated incorrect YEAR value: '${excerpt(formatValue(value, from.type))}'`);
    return year ?? null;
  };
}

function castReader(from: Operand, to: SqlType, context: EvaluationContext): Reader<Value> {
  if (isText(to)) return toText(from.type, to, context);
  if (isBinary(to)) return toBinary(from.type, to, context);
  if (hasDate(to)) return toDate(from, to, context);
  switch (to.kind) {
    case 'integer':
      return wordReader(from, to.unsigned, context);
    case 'decimal':
      return toDecimal(from, to.precision, to.scale, context);
    case 'double':
      return doubleReader(from, context);
    case 'float':
      return toFloat(from, context);
    case 'year':
      return toYear(from, context);
    case 'time': {
      const read = timeReader(from.type, context);
      return (value) => {
        const time = read(value);
        return time === null ? null : Math.max(-MAX_TIME, Math.min(MAX_TIME, roundTime(time, to.precision)));
      };
    }
    case 'json':
      return isStringLike(from.type) && charsetOf(from.type) !== 'binary'
        ? documentReader(from.type, 'cast_as_json', 1, context)
        : readerFor(from, to, context);
    default:
      throw unsupported(`CAST to ${typeName(to).toUpperCase()}`);
  }
}

/** CHAR and BINARY give strings of varying length: as long as the operand, unless a length is named. */
function resultType(from: Operand, to: SqlType): SqlType {
  if (isText(to)) return stringType(to.kind === 'text' ? displayLength(from) : to.length, to.collation);
  if (!isBinary(to)) return to;
  return stringType(to.kind === 'binary' ? to.length : displayLength(from) * maxBytesPerCharacter(from.type), 'binary');
}

export function cast(operand: Expression, target: SqlType, context: EvaluationContext): Expression {
  const mayFail = isTemporal(target) || target.kind === 'year' || isText(target);
  return {
    type: resultType(operand, target),
    nullable: operand.nullable || mayFail,
    coercibility: COERCIBILITY.column,
    evaluate: reading(operand, castReader(operand, target, context)),
  };
}
