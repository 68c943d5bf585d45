import {
  BIGINT,
  BIGINT_UNSIGNED,
  characterCount,
  DATE,
  DEFAULT_COLLATION,
  Decimal,
  DOUBLE,
  datetime,
  decodeText,
  encodeText,
  findCharset,
  MAX_DECIMAL_PRECISION,
  MAX_DECIMAL_SCALE,
  MAX_TIME,
  NULL_TYPE,
  parseDatetime,
  parseTime,
  type SqlType,
  subtractIntegers,
  TRUTH,
  type Value,
} from '@rowhouse/values';
import { SqlError, unknownCharset } from '../errors.ts';
import type { EvaluationContext } from './context.ts';
import type { Operand } from './expression.ts';
import { decimalType, fitsBigint } from './numbers.ts';
import { excerpt } from './reader.ts';
import { stringType } from './strings.ts';

export interface Literal extends Operand {
  readonly constant: Value;
}

export const NULL_LITERAL: Literal = { type: NULL_TYPE, nullable: true, constant: null };

function literal(type: SqlType, constant: Value): Literal {
  return { type, nullable: false, constant };
}

export function booleanLiteral(value: boolean): Literal {
  return literal(TRUTH, Number(value));
}

/** An integer that outgrows BIGINT is a DECIMAL, and a number that outgrows DECIMAL is a double. */
export function numberLiteral(text: string): Literal {
  if (text.length <= 15 && /^\d+$/.test(text)) return literal(BIGINT, Number(text));
  const approximate = Number(text);
  if (!Number.isFinite(approximate)) {
    throw new SqlError(1367, `Illegal double '${excerpt(text)}' value found during parsing`);
  }
  const parsed = /e/i.test(text) ? undefined : Decimal.parse(text.slice(0, 400));
  if (!parsed?.fitsWholeDigits(MAX_DECIMAL_PRECISION)) return literal(DOUBLE, approximate);
  if (!text.includes('.')) {
    if (fitsBigint(parsed.coefficient, false)) return literal(BIGINT, parsed.coefficient);
    if (fitsBigint(parsed.coefficient, true)) return literal(BIGINT_UNSIGNED, parsed.coefficient);
  }
  const value = parsed.rescale(Math.min(parsed.scale, MAX_DECIMAL_SCALE));
  return literal(decimalType(String(value.abs().toInteger('down')).length, value.scale), value);
}

/** The collation that naming a character set implies. As in Dolt, that of utf8mb4 in an expression is binary. */
export function collationOfCharset(name: string): string {
  const charset = findCharset(name);
  if (!charset) throw unknownCharset(name);
  return charset.name === 'utf8mb4' ? DEFAULT_COLLATION : charset.defaultCollation;
}

/** An introducer says how to read the literal's bytes; it converts nothing. */
function introduced(bytes: Uint8Array, charset: string): Literal {
  const collation = collationOfCharset(charset);
  if (collation === 'binary') return literal(stringType(bytes.length, collation), bytes);
  const text = decodeText(bytes, findCharset(charset)?.name);
  return literal(stringType(characterCount(text), collation), text);
}

export function stringLiteral(text: string, context: EvaluationContext, charset?: string): Literal {
  if (charset !== undefined) return introduced(encodeText(text), charset);
  if (context.collation === 'binary') return introduced(encodeText(text), 'binary');
  return literal(stringType(characterCount(text), context.collation), text);
}

/** Without an introducer, the bytes also count as a number. */
export function bytesLiteral(bytes: Uint8Array, _context: EvaluationContext, charset?: string): Literal {
  return charset === undefined ? { ...introduced(bytes, 'binary'), numericBytes: true } : introduced(bytes, charset);
}

export function temporalLiteral(kind: 'date' | 'time' | 'timestamp', text: string): Literal {
  if (kind === 'time') {
    const time = parseTime(text);
    if (time && !time.trailing && Math.abs(time.value) <= MAX_TIME) {
      return literal({ kind, precision: time.precision }, time.value);
    }
  } else {
    const date = parseDatetime(text);
    if (date && !date.trailing && date.hasTime === (kind === 'timestamp')) {
      if (date.offset === undefined) return literal(date.hasTime ? datetime(date.precision) : DATE, date.value);
      return literal({ kind: 'timestamp', precision: date.precision }, subtractIntegers(date.value, date.offset));
    }
  }
  const name = kind === 'timestamp' ? 'DATETIME' : kind.toUpperCase();
  throw new SqlError(1525, `Incorrect ${name} value: '${excerpt(text)}'`);
}
