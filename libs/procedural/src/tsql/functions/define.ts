import type { ScalarFunction, StatementContext } from '@rowhouse/sql';
import { COERCIBILITY, type CompiledExpression, type Evaluator, type Operand } from '@rowhouse/sql/extension';
import { DEFAULT_COLLATION, isText, type Value } from '@rowhouse/values';
import { TsqlError } from '../errors.ts';
import { sessionOf } from '../runtime/session.ts';
import { asMoment, converter, unchanged } from '../types/convert.ts';
import {
  BIG_INTEGER,
  COLLATION,
  DATETIME,
  type DataType,
  FLOAT,
  isUnicode,
  LONG_BYTES,
  LONG_TEXT,
  MAX,
  typeOf,
  varyingText,
} from '../types/data-type.ts';
import type { Moment } from '../types/moment.ts';

/** One place where a function is called. */
export interface Call {
  readonly args: readonly CompiledExpression[];
  readonly types: readonly DataType[];
  readonly context: StatementContext;
  /** That of the text argument with the best claim. */
  readonly collation: string;
}

export const ANY_NUMBER = Number.POSITIVE_INFINITY;
const LONGEST_TEXT = 2 ** 28;

/** As in SQL Server, a column's collation wins over that of a variable or a literal. */
export function collationAmong(operands: readonly Operand[]): { collation: string; coercibility: number } {
  let best: { collation: string; coercibility: number } = { collation: COLLATION, coercibility: COERCIBILITY.literal };
  for (const {
    type,
    constant,
    coercibility = constant === undefined ? COERCIBILITY.column : COERCIBILITY.literal,
  } of operands) {
    if (!isText(type) || typeOf(type).family !== 'text' || coercibility >= COERCIBILITY.literal) continue;
    if (
      coercibility < best.coercibility ||
      (coercibility === best.coercibility && type.collation === DEFAULT_COLLATION)
    )
      best = { collation: type.collation, coercibility };
  }
  return best;
}

/** `settle` is given the arguments' types, and gives the result's and its evaluator. */
export function settled(
  least: number,
  most: number,
  settle: (call: Call) => readonly [DataType, Evaluator],
): ScalarFunction {
  return {
    arity: [least, most],
    compile(args, context) {
      const { collation, coercibility } = collationAmong(args);
      const types = args.map(({ type }) => typeOf(type));
      const [{ sql, family }, evaluate] = settle({ args, types, context: context as StatementContext, collation });
      const type = family === 'text' && isText(sql) ? { ...sql, collation } : sql;
      return { type, nullable: true, coercibility, evaluate };
    },
  };
}

export function argumentAs({ args, types, context }: Call, at: number, type: DataType): Evaluator {
  const convert = converter(types[at], type, sessionOf(context).options);
  const { evaluate } = args[at];
  return convert === unchanged ? evaluate : (row) => convert(evaluate(row));
}

export function unlessNull<Result>(evaluate: Evaluator, apply: (value: Value) => Result): Evaluator<Result | null> {
  return (row) => {
    const value = evaluate(row);
    return value === null ? null : apply(value);
  };
}

interface Kinds {
  text: string;
  whole: number;
  float: number;
  bytes: Uint8Array;
  moment: Moment;
  any: Value;
}
/** A question mark makes it optional. */
type Parameter = keyof Kinds | `${keyof Kinds}?`;
type ValueOf<P> = P extends keyof Kinds
  ? Kinds[P]
  : P extends `${infer K extends keyof Kinds}?`
    ? Kinds[K] | undefined
    : never;

function argumentReader(call: Call, at: number, kind: string): Evaluator<unknown> {
  if (at >= call.args.length) return () => undefined;
  if (kind === 'whole') return unlessNull(argumentAs(call, at, BIG_INTEGER), Number);
  if (kind === 'moment')
    return unlessNull(call.args[at].evaluate, asMoment(call.types[at], DATETIME, sessionOf(call.context).options));
  const type = { text: LONG_TEXT, float: FLOAT, bytes: LONG_BYTES }[kind];
  return type ? argumentAs(call, at, type) : call.args[at].evaluate;
}

/** Defines a function that gives NULL when any argument is NULL. */
export function define<const Takes extends readonly Parameter[]>(
  takes: Takes,
  gives: DataType | ((call: Call) => DataType),
  run: (
    ...values: [...{ -readonly [At in keyof Takes]: ValueOf<Takes[At]> }, Call & { readonly result: DataType }]
  ) => Value,
): ScalarFunction {
  return settled(takes.filter((kind) => !kind.endsWith('?')).length, takes.length, (given) => {
    const call = { ...given, result: typeof gives === 'function' ? gives(given) : gives };
    const readers = takes.map((kind, at) => argumentReader(call, at, kind.replace('?', '')));
    const evaluate: Evaluator = (row) => {
      const values: unknown[] = [];
      for (const read of readers) if (values[values.push(read(row)) - 1] === null) return null;
      return (run as (...values: unknown[]) => Value)(...values, call);
    };
    return [call.result, evaluate];
  });
}

export const perStatement = (definition: ScalarFunction): ScalarFunction => ({
  ...definition,
  volatility: 'statement',
});
export const volatile = (definition: ScalarFunction): ScalarFunction => ({ ...definition, volatility: 'volatile' });

/** The most characters that a value may need as text. */
export const textSize = ({ family, size }: DataType): number =>
  family === 'text' || family === 'xml' || family === 'bytes' ? size : family === 'null' ? 0 : 41;

/** Text no longer than the first argument. */
export const likeFirst = ({ types: [first] }: Call): DataType => varyingText(isUnicode(first), textSize(first));

/** Text of up to 8,000 bytes, unless the first argument may be longer. */
export const grownFirst = ({ types }: Call): DataType =>
  varyingText(types.some(isUnicode), types[0].size === MAX ? MAX : 8000);

export function checkTextLength(length: number, { context }: Pick<Call, 'context'>): void {
  if (length < 1024) return;
  const limit = Math.min(Number(context.variable('max_allowed_packet')), LONGEST_TEXT);
  if (length > limit)
    throw new TsqlError(7119, `Attempting to grow LOB beyond maximum allowed size of ${limit} bytes.`);
}
