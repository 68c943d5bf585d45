import type { Accumulator } from '@rowhouse/sql/binding';
import {
  addIntegers,
  comparatorFor,
  Decimal,
  hashKeyFor,
  type Integer,
  Json,
  type JsonNode,
  toInteger,
  type Value,
} from '@rowhouse/values';
import { fail } from '../errors.ts';
import { checkArraySize, elementsOf, packArray, toNode } from '../types/containers.ts';
import { addIntervals, formatInterval, type Interval, parseInterval, scaleInterval } from '../types/interval.ts';
import { divideNumeric, unpadded } from '../types/numbers.ts';
import { sortableOf } from '../types/order.ts';
import { toJsonText } from '../types/text.ts';
import { type ArrayType, arrayOf, type PgType, plain, TYPES } from '../types/types.ts';
import type { Call } from './define.ts';
import { keyText, toJsonb } from './json.ts';
import { squareRoot } from './numbers.ts';
import type { Wanted } from './overloads.ts';
import { checkLength } from './strings.ts';

export interface Aggregate {
  readonly names: readonly string[];
  readonly takes: readonly Wanted[];
  readonly gives: (types: readonly PgType[]) => PgType;
  /** Whether a row whose first argument is NULL counts. */
  readonly keepsNulls?: boolean;
  /** Its first argument is sorted by WITHIN GROUP. */
  readonly ordered?: boolean;
  readonly create: (call: Call) => Accumulator;
}

const { int2, int4, int8, numeric, float4, float8, interval, text, bool, json, jsonb } = TYPES;

/** With no rows, the result is NULL. */
class Fold<State, Input> implements Accumulator {
  readonly #step: (state: State, value: Input, second: Value) => State;
  readonly #finish: (state: State, count: number) => Value;
  #state: State;
  #count = 0;

  constructor(
    start: State,
    step: (state: State, value: Input, second: Value) => State,
    finish: (state: State, count: number) => Value,
  ) {
    this.#state = start;
    this.#step = step;
    this.#finish = finish;
  }

  add(value: Value, second: Value = null): void {
    this.#state = this.#step(this.#state, value as Input, second);
    this.#count++;
  }

  result(): Value {
    return this.#count === 0 ? null : this.#finish(this.#state, this.#count);
  }
}

function aggregate(
  names: string,
  takes: readonly Wanted[],
  gives: PgType | Aggregate['gives'],
  create: Aggregate['create'],
  traits: Partial<Aggregate> = {},
): Aggregate {
  return {
    names: names.split(' '),
    takes,
    gives: typeof gives === 'function' ? gives : () => gives,
    create,
    ...traits,
  };
}

/** For those that need every row. */
function collecting<Item>(
  itemOf: (value: Value, second: Value, call: Call) => Item,
  finish: (items: Item[], call: Call) => Value,
): Aggregate['create'] {
  return (call) =>
    new Fold<Item[], Value>(
      [],
      (items, value, second) => {
        checkArraySize(items.push(itemOf(value, second, call)));
        return items;
      },
      (items) => finish(items, call),
    );
}

const itself = (value: Value): Value => value;
const firstType = ([type]: readonly PgType[]): PgType => plain(type);
const mean = (sum: Decimal, count: number): Decimal => divideNumeric(sum, new Decimal(count));
const addNumeric = (sum: Decimal, value: Decimal): Decimal => sum.add(unpadded(value));
const addFloat = (sum: number, value: number): number => sum + value;
const addInterval = (sum: Interval, value: string): Interval => addIntervals(sum, parseInterval(value));
const NO_TIME: Interval = { months: 0, days: 0, micros: 0 };

function extreme(direction: 1 | -1): Aggregate['create'] {
  return ({ types: [type] }) => {
    const { sql, keyOf } = sortableOf(type);
    const compare = comparatorFor(sql);
    return new Fold<Value, Value>(
      null,
      (best, value) => (best === null || compare(keyOf(value), keyOf(best)) * direction > 0 ? value : best),
      itself,
    );
  };
}

function spreads(names: string, lost: 0 | 1, root: boolean): Aggregate[] {
  const exact = (): Accumulator =>
    new Fold<[Decimal, Decimal], Decimal | Integer>(
      [Decimal.ZERO, Decimal.ZERO],
      ([sum, squares], given) => {
        const value = given instanceof Decimal ? unpadded(given) : new Decimal(given);
        return [sum.add(value), squares.add(value.multiply(value))];
      },
      ([sum, squares], count) => {
        if (count <= lost) return null;
        const above = squares.multiply(new Decimal(count)).subtract(sum.multiply(sum));
        if (above.sign === 0) return Decimal.ZERO;
        const variance = divideNumeric(above, new Decimal(count * (count - lost)));
        return root ? squareRoot(variance, variance.scale) : variance;
      },
    );
  const approximate = collecting(Number, (values) => {
    const variance = coMoment(values, values) / (values.length - lost);
    return values.length <= lost ? null : root ? Math.sqrt(variance) : variance;
  });
  return [
    ...[int2, int4, int8, numeric].map((type) => aggregate(names, [type], numeric, exact)),
    aggregate(names, [float8], float8, approximate),
  ];
}

function coMoment(xs: readonly number[], ys: readonly number[]): number {
  const [meanX, meanY] = [xs, ys].map((values) => values.reduce(addFloat, 0) / values.length);
  return xs.reduce((sum, x, at) => sum + (x - meanX) * (ys[at] - meanY), 0);
}

function ofPairs(name: string, finish: (ys: number[], xs: number[]) => number): Aggregate {
  return aggregate(
    name,
    [float8, float8],
    float8,
    collecting(
      (y, x) => [y, x],
      (all) => {
        const pairs = all.filter(([, x]) => x !== null) as number[][];
        const result = finish(
          pairs.map(([y]) => y),
          pairs.map(([, x]) => x),
        );
        return Number.isFinite(result) ? result : null;
      },
    ),
  );
}

function percentiles(
  name: string,
  takes: Wanted,
  gives: (types: readonly PgType[]) => PgType,
  pick: (values: Value[], fraction: number) => Value,
): Aggregate[] {
  const at = (rows: Value[][], fraction: Value): Value => {
    if (fraction !== null && !(Number(fraction) >= 0 && Number(fraction) <= 1))
      fail('22003', `percentile value ${fraction} is not between 0 and 1`);
    return fraction === null
      ? null
      : pick(
          rows.map(([value]) => value),
          fraction as number,
        );
  };
  const both = (value: Value, fraction: Value): Value[] => [value, fraction];
  const several = (rows: Value[][], { types }: Call): Value =>
    rows[0][1] &&
    packArray(
      elementsOf(rows[0][1], types[1] as ArrayType).map((fraction) => at(rows, fraction)),
      gives(types),
    );
  return [
    aggregate(
      name,
      [takes, float8],
      gives,
      collecting(both, (rows) => at(rows, rows[0][1])),
      { ordered: true },
    ),
    aggregate(name, [takes, arrayOf(float8)], (types) => arrayOf(gives(types)), collecting(both, several), {
      ordered: true,
    }),
  ];
}

const bitwise = (combine: (a: bigint, b: bigint) => bigint) => (): Accumulator =>
  new Fold<Integer | null, Integer>(
    null,
    (bits, value) => (bits === null ? value : toInteger(combine(BigInt(bits), BigInt(value)))),
    itself,
  );
const KEEPS_NULLS = { keepsNulls: true };

export const AGGREGATES: readonly Aggregate[] = [
  ...[int2, int4].map((type) =>
    aggregate('sum', [type], int8, () => new Fold<Integer, Integer>(0, addIntegers, itself)),
  ),
  aggregate('sum', [int8], numeric, () => new Fold<Integer, Integer>(0, addIntegers, (sum) => new Decimal(sum))),
  aggregate('sum', [numeric], numeric, () => new Fold(Decimal.ZERO, addNumeric, itself)),
  aggregate(
    'sum',
    [float4],
    float4,
    () => new Fold<number, number>(0, (sum, value) => Math.fround(sum + value), itself),
  ),
  aggregate('sum', [float8], float8, () => new Fold(0, addFloat, itself)),
  aggregate('sum', [interval], interval, () => new Fold(NO_TIME, addInterval, formatInterval)),
  ...[int2, int4, int8].map((type) =>
    aggregate(
      'avg',
      [type],
      numeric,
      () => new Fold<Integer, Integer>(0, addIntegers, (sum, count) => mean(new Decimal(sum), count)),
    ),
  ),
  aggregate('avg', [numeric], numeric, () => new Fold(Decimal.ZERO, addNumeric, mean)),
  aggregate('avg', [float8], float8, () => new Fold(0, addFloat, (sum, count) => sum / count)),
  aggregate(
    'avg',
    [interval],
    interval,
    () => new Fold(NO_TIME, addInterval, (sum, count) => formatInterval(scaleInterval(sum, 1 / count))),
  ),
  aggregate('min', ['any'], firstType, extreme(-1)),
  aggregate('max', ['any'], firstType, extreme(1)),
  aggregate('bool_and every', [bool], bool, extreme(-1)),
  aggregate('bool_or', [bool], bool, extreme(1)),
  ...[int4, int8].flatMap((type) => [
    aggregate(
      'bit_and',
      [type],
      type,
      bitwise((a, b) => a & b),
    ),
    aggregate(
      'bit_or',
      [type],
      type,
      bitwise((a, b) => a | b),
    ),
  ]),
  ...spreads('variance var_samp', 1, false),
  ...spreads('var_pop', 0, false),
  ...spreads('stddev stddev_samp', 1, true),
  ...spreads('stddev_pop', 0, true),
  ofPairs('corr', (ys, xs) => coMoment(xs, ys) / Math.sqrt(coMoment(xs, xs) * coMoment(ys, ys))),
  ofPairs('covar_pop', (ys, xs) => coMoment(xs, ys) / xs.length),
  ofPairs('covar_samp', (ys, xs) => coMoment(xs, ys) / (xs.length - 1)),
  ofPairs('regr_slope', (ys, xs) => coMoment(xs, ys) / coMoment(xs, xs)),
  aggregate(
    'string_agg',
    [text, text],
    text,
    () =>
      new Fold<string | null, string>(
        null,
        (joined, value, separator) => {
          checkLength((joined?.length ?? 0) + value.length);
          return joined === null ? value : joined + (separator ?? '') + value;
        },
        itself,
      ),
  ),
  aggregate(
    'array_agg',
    ['any'],
    ([type]) => arrayOf(plain(type)),
    collecting(
      (value, _, { types }) => toNode(value, types[0]),
      (nodes) => Json.of([...nodes]),
    ),
    KEEPS_NULLS,
  ),
  aggregate(
    'jsonb_agg',
    ['any'],
    jsonb,
    collecting(
      (value, _, { types, session }) => toJsonb(value, types[0], session),
      (nodes) => Json.of([...nodes]),
    ),
    KEEPS_NULLS,
  ),
  aggregate(
    'json_agg',
    ['any'],
    json,
    collecting(
      (value, _, { types, session }) => toJsonText(value, types[0], session),
      (texts, { types: [{ category }] }) => `[${texts.join(category === 'C' || category === 'A' ? ', \n ' : ', ')}]`,
    ),
    KEEPS_NULLS,
  ),
  aggregate(
    'jsonb_object_agg',
    ['any', 'any'],
    jsonb,
    collecting(
      (key, value, { types, session }): [string, JsonNode] => [
        keyText(key, types[0], session),
        toJsonb(value, types[1], session),
      ],
      (entries) => Json.of(new Map(entries)),
    ),
    KEEPS_NULLS,
  ),
  aggregate(
    'json_object_agg',
    ['any', 'any'],
    json,
    collecting(
      (key, value, { types, session }) =>
        `${JSON.stringify(keyText(key, types[0], session))} : ${toJsonText(value, types[1], session)}`,
      (entries) => `{ ${entries.join(', ')} }`,
    ),
    KEEPS_NULLS,
  ),
  ...percentiles(
    'percentile_cont',
    float8,
    () => float8,
    (values, fraction) => {
      const place = fraction * (values.length - 1);
      const [low, high] = [values[Math.floor(place)], values[Math.ceil(place)]] as number[];
      return low + (high - low) * (place % 1);
    },
  ),
  ...percentiles(
    'percentile_disc',
    'any',
    firstType,
    (values, fraction) => values[Math.max(Math.ceil(fraction * values.length) - 1, 0)],
  ),
  aggregate(
    'mode',
    ['any'],
    firstType,
    collecting(
      itself,
      (values, { types }) =>
        [...Map.groupBy(values, hashKeyFor(types[0].sql)).values()].reduce((most, equal) =>
          equal.length > most.length ? equal : most,
        )[0],
    ),
    { ordered: true },
  ),
];

export function isAggregate(name: string): boolean {
  return name === 'count' || AGGREGATES.some(({ names }) => names.includes(name));
}
