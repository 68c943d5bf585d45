import type { StatementContext } from '@rowhouse/sql';
import { type Accumulator, resolveAggregate } from '@rowhouse/sql/binding';
import type { AggregateFunction } from '@rowhouse/sql/extension';
import { comparatorFor, Decimal, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { converter } from '../types/convert.ts';
import {
  type DataType,
  dataType,
  FLOAT,
  INTEGER,
  isNumeric,
  isUnicode,
  LONG_TEXT,
  MAX,
  MAX_PRECISION,
  MONEY,
  typeOf,
  varyingText,
} from '../types/data-type.ts';
import { checkTextLength, collationAmong } from './define.ts';
import { invalidOperand } from './operators.ts';

function totalType(type: DataType, leastScale: number): DataType {
  if (type.family === 'decimal') return dataType('decimal', MAX_PRECISION, Math.max(type.scale, leastScale));
  if (type.family === 'integer') return type.name === 'bigint' ? dataType('bigint') : INTEGER;
  return type.family === 'money' ? MONEY : FLOAT;
}

function total(isAverage: boolean): AggregateFunction {
  return (operands, context) => {
    const sum = resolveAggregate('sum', operands, context);
    const given = typeOf(operands[0].type);
    if (!isNumeric(given) || given.name === 'bit') throw invalidOperand(given, isAverage ? 'avg' : 'sum');
    const type = totalType(given, isAverage ? 6 : 0);
    const fit = converter(typeOf(sum.type), type);
    const mean = (value: Value, count: number): Value =>
      value instanceof Decimal ? value.divide(new Decimal(count), type.scale, 'down') : (value as number) / count;
    const create = (): Accumulator => {
      const accumulator = sum.create();
      let count = 0;
      return {
        add(value) {
          if (value !== null) count++;
          accumulator.add(value);
        },
        result: () => fit(isAverage && count > 0 ? mean(accumulator.result(), count) : accumulator.result()),
      };
    };
    return { type: type.sql, nullable: true, create };
  };
}

const stringAgg: AggregateFunction = (operands, context) => {
  if (operands.length !== 2) throw new TsqlError(174, 'The string_agg function requires 2 argument(s).');
  const [given, separatorType] = operands.map(({ type }) => typeOf(type));
  const [text, separator] = [converter(given, LONG_TEXT), converter(separatorType, LONG_TEXT)];
  const { collation, coercibility } = collationAmong(operands);
  const type = varyingText(isUnicode(given) || given.family !== 'text', given.size === MAX ? MAX : 8000, collation);
  const create = (): Accumulator => {
    let joined: string | null = null;
    return {
      add(value, between = null) {
        if (value === null) return;
        joined = `${joined === null ? '' : joined + (separator(between) ?? '')}${text(value)}`;
        checkTextLength(joined.length, { context: context as StatementContext });
        if (joined.length > type.size)
          throw new TsqlError(
            9829,
            'STRING_AGG aggregation result exceeded the limit of 8000 bytes. Use LOB types to avoid result truncation.',
          );
      },
      result: () => joined,
    };
  };
  return { type: type.sql, nullable: true, coercibility, create };
};

/** Takes the value and the fraction. Without `interpolates`, it gives the first value that reaches the fraction. */
function percentile(interpolates: boolean, direction: 1 | -1): AggregateFunction {
  return ([operand, fraction]) => {
    const type = interpolates ? FLOAT : typeOf(operand.type);
    const [read, readFraction] = [converter(typeOf(operand.type), type), converter(typeOf(fraction.type), FLOAT)];
    const compare = comparatorFor(type.sql);
    const create = (): Accumulator => {
      const values: Value[] = [];
      let share = 0;
      let result: Value | undefined;
      const compute = (): Value => {
        if (!(share >= 0 && share <= 1))
          throw new TsqlError(8727, 'Input parameter of percentile function is outside of range [0, 1].');
        values.sort((a, b) => direction * compare(a, b));
        if (!interpolates || values.length === 0)
          return values[Math.max(Math.ceil(share * values.length) - 1, 0)] ?? null;
        const place = share * (values.length - 1);
        const [low, high] = [values[Math.floor(place)], values[Math.ceil(place)]] as number[];
        return low + (high - low) * (place % 1);
      };
      return {
        add(value, given = null) {
          if (value !== null) values.push(read(value));
          share = readFraction(given) as number;
          result = undefined;
        },
        result() {
          result ??= compute();
          return result;
        },
      };
    };
    return { type: type.sql, nullable: true, create };
  };
}

export const AGGREGATES: Readonly<Record<string, AggregateFunction>> = {
  sum: total(false),
  avg: total(true),
  string_agg: stringAgg,
  percentile_cont: percentile(true, 1),
  percentile_cont_desc: percentile(true, -1),
  percentile_disc: percentile(false, 1),
  percentile_disc_desc: percentile(false, -1),
};
