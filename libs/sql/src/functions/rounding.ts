import {
  BIGINT,
  Decimal,
  DOUBLE,
  type Integer,
  MAX_DECIMAL_SCALE,
  type Rounding,
  type SqlType,
} from '@rowhouse/values';
import type { Expression, ScalarFunction } from '../expressions/expression.ts';
import { decimalType, digitsOf, fitsBigint, isUnsigned, numberClass, roundDouble } from '../expressions/numbers.ts';
import { rememberingLast } from '../expressions/reader.ts';
import { arithmeticType, outOfRange } from './arithmetic.ts';
import { type Call, define, type FunctionTable, overloaded, text } from './define.ts';

/** Rounding further to the left than this leaves nothing of any DECIMAL. */
const LEAST_PLACES = -70;
const ROUND_DOUBLE = { 'half-up': roundDouble, down: Math.trunc, floor: Math.floor, ceiling: Math.ceil } as const;

function roundDoubleAt(value: number, places: number, rounding: Rounding): number {
  const round = ROUND_DOUBLE[rounding];
  const factor = Number(`1e${Math.min(Math.abs(places), 400)}`);
  if (places < 0) return Number.isFinite(factor) ? round(value / factor) * factor : 0;
  return Number.isFinite(value * factor) ? round(value * factor) / factor : value;
}

/** The result keeps the operand's scale when the number of places is not known at compile time. */
function roundedType({ args: [operand, places] }: Call): SqlType {
  const { whole, scale } = digitsOf(operand);
  if (places === undefined) return decimalType(whole + 1, 0);
  const wanted = Math.round(Number(String(places.constant)));
  return decimalType(whole + 1, Number.isNaN(wanted) ? scale : Math.max(0, Math.min(wanted, scale)));
}

function atPlaces(arity: ScalarFunction['arity'], rounding: Rounding): ScalarFunction {
  const byClass = {
    double: define(['double', 'count?'], DOUBLE, (value, places, { name }) => {
      const rounded = roundDoubleAt(value, places ?? 0, rounding);
      if (Number.isFinite(rounded)) return rounded;
      throw outOfRange(DOUBLE, `${name}(${value},${places})`);
    }),
    decimal: define(['decimal', 'count?'], roundedType, (value, places = 0) =>
      value.rescale(Math.max(LEAST_PLACES, Math.min(places, MAX_DECIMAL_SCALE)), rounding),
    ),
    integer: define(
      ['decimal', 'count?'],
      ({ args }) => arithmeticType(args[0]),
      (value, places, { name, args }): Integer => {
        const { coefficient } = value.rescale(Math.max(LEAST_PLACES, Math.min(places ?? 0, 0)), rounding);
        if (fitsBigint(coefficient, isUnsigned(args[0]))) return coefficient;
        throw outOfRange(arithmeticType(args[0]), `${name}(${value},${places})`);
      },
    ),
  };
  return overloaded(arity, ([operand]) => byClass[numberClass(operand)]);
}

function toWhole(rounding: 'floor' | 'ceiling'): ScalarFunction {
  const general = atPlaces([1, 1], rounding);
  const asInteger = define(['decimal'], BIGINT, (value) => value.toInteger(rounding));
  const fitsInteger = (operand: Expression) => numberClass(operand) === 'decimal' && digitsOf(operand).whole <= 17;
  return overloaded([1, 1], ([operand]) => (fitsInteger(operand) ? asInteger : general));
}

const MAX_FORMAT_PLACES = 30;

/** Intl knows each locale's marks, and MySQL's names are the same but for the dash. */
function numberMarks(locale: string): { group: string; point: string } | undefined {
  const tag = locale.replace('_', '-');
  if (!/^[a-z]{2}-[a-z]{2}$/i.test(tag) || Intl.NumberFormat.supportedLocalesOf(tag).length === 0) return undefined;
  const parts = new Intl.NumberFormat(tag, { numberingSystem: 'latn' }).formatToParts(1234567.5);
  const markOf = (type: string) => parts.find((part) => part.type === type)?.value ?? '';
  return { group: markOf('group').replace(/\s/, ' ').replace('’', "'"), point: markOf('decimal') };
}

const marksByLocale = rememberingLast(numberMarks);

function formatGrouped(value: Decimal, locale: string | undefined, { context }: Call): string {
  const marks = locale === undefined ? undefined : marksByLocale(locale);
  if (locale !== undefined && !marks) context.warn(1649, `Unknown locale: '${locale}'`);
  const [whole, fraction] = value.toString().split('.');
  const grouped = whole.replace(/\B(?=(?:\d{3})+$)/g, marks?.group ?? ',');
  return fraction === undefined ? grouped : grouped + (marks?.point ?? '.') + fraction;
}

function formatPlaces(places: number): number {
  return Math.max(0, Math.min(places, MAX_FORMAT_PLACES));
}

const formatExact = define(['decimal', 'count', 'text?'], text(120), (value, places, locale, call) =>
  formatGrouped(value.rescale(formatPlaces(places)), locale, call),
);

const formatApproximate = define(['double', 'count', 'text?'], text(450), (value, places, locale, call) => {
  const scale = formatPlaces(places);
  return formatGrouped(Decimal.fromNumber(roundDoubleAt(value, scale, 'half-up')).rescale(scale), locale, call);
});

export const ROUNDING: FunctionTable = {
  round: atPlaces([1, 2], 'half-up'),
  truncate: atPlaces([2, 2], 'down'),
  floor: toWhole('floor'),
  ceiling: toWhole('ceiling'),
  ceil: toWhole('ceiling'),
  format: overloaded([2, 3], ([value]) => (numberClass(value) === 'double' ? formatApproximate : formatExact)),
};
