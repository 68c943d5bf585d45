import type { Decimal, Integer, Json, SqlType, Value } from '@rowhouse/values';
import { wrongArguments } from '../errors.ts';
import { resultCollation } from '../expressions/coercibility.ts';
import { complain, type EvaluationContext } from '../expressions/context.ts';
import { documentReader } from '../expressions/documents.ts';
import { COERCIBILITY, type Evaluator, type Expression, type ScalarFunction } from '../expressions/expression.ts';
import { decimalReader, doubleReader, integerReader, wordReader } from '../expressions/numbers.ts';
import { type Reader, reading } from '../expressions/reader.ts';
import {
  bytesOfString,
  bytesReader,
  holdsBytes,
  stringReader,
  stringType,
  textReader,
} from '../expressions/strings.ts';
import { datetimeReader, realDateReader, timeReader } from '../expressions/temporal.ts';

/** By name, in lower case. */
export type FunctionTable = Readonly<Record<string, ScalarFunction>>;

export const ANY_NUMBER = Number.POSITIVE_INFINITY;

/** The ways in which a function may ask for an argument. */
interface ParameterValues {
  /** Text, or bytes as one character each. These arguments decide the call's collation. */
  string: string;
  text: string;
  bytes: Uint8Array;
  /** A position or an amount: whole, but not exact when huge. */
  count: number;
  /** 64 unsigned bits. */
  word: Integer;
  double: number;
  decimal: Decimal;
  datetime: Integer;
  /** A datetime, with the zero date taken as NULL. */
  date: Integer;
  time: number;
  document: Json;
}

type Kind = keyof ParameterValues;
/** A question mark makes it optional. */
type Parameter = Kind | `${Kind}?`;
type ValueOf<P> = P extends Kind
  ? ParameterValues[P]
  : P extends `${infer K extends Kind}?`
    ? ParameterValues[K] | undefined
    : never;
type ValuesOf<P extends readonly Parameter[]> = { -readonly [Index in keyof P]: ValueOf<P[Index]> };

/** One place where a function is called. */
export interface Call {
  readonly name: string;
  readonly args: readonly Expression[];
  readonly context: EvaluationContext;
  readonly collation: string;
}

export type ResultType = SqlType | ((call: Call) => SqlType);

/** Text of up to `length` characters, in the connection's collation. */
export function text(length: number): ResultType {
  return ({ context }) => stringType(length, context.collation);
}

export function readArgument<K extends Kind>(call: Call, index: number, kind: K): Evaluator<ParameterValues[K] | null> {
  return reading(call.args[index], argumentReader(call, index, kind) as Reader<ParameterValues[K]>);
}

function argumentReader({ name, args, context, collation }: Call, index: number, kind: Kind): Reader<Value> {
  const argument = args[index];
  switch (kind) {
    case 'string':
      return stringReader(argument.type, collation, context);
    case 'text':
      return textReader(argument.type, context);
    case 'bytes':
      return bytesReader(argument.type, context);
    case 'count': {
      const read = integerReader(argument, context);
      return (value) => Number(read(value));
    }
    case 'word':
      return wordReader(argument, true, context);
    case 'double':
      return doubleReader(argument, context);
    case 'decimal':
      return decimalReader(argument, context);
    case 'datetime':
      return datetimeReader(argument.type, context);
    case 'date':
      return realDateReader(argument.type, context);
    case 'time':
      return timeReader(argument.type, context);
    case 'document':
      return documentReader(argument.type, name, index + 1, context);
  }
}

const absent = (): undefined => undefined;

function applying(args: readonly Evaluator<unknown>[], run: (...values: unknown[]) => Value, call: Call): Evaluator {
  const [first, second] = args;
  if (args.length === 1) {
    return (row) => {
      const a = first(row);
      return a === null ? null : run(a, call);
    };
  }
  if (args.length === 2) {
    return (row) => {
      const a = first(row);
      const b = a === null ? null : second(row);
      return b === null ? null : run(a, b, call);
    };
  }
  return (row) => {
    const values: unknown[] = [];
    for (const argument of args) {
      const value = argument(row);
      if (value === null) return null;
      values.push(value);
    }
    return run(...values, call);
  };
}

/** Makes a call's expression. `strings` are the arguments whose collation the result takes. */
export function compileCall(
  { name, args, context }: Omit<Call, 'collation'>,
  strings: readonly Expression[],
  gives: ResultType,
  build: (call: Call) => Evaluator,
): Expression {
  const { collation, coercibility } = resultCollation(strings, name, context.collation);
  const call = { name, args, context, collation };
  const type = typeof gives === 'function' ? gives(call) : gives;
  const evaluate = build(call);
  return {
    type,
    nullable: true,
    coercibility: Math.min(coercibility, COERCIBILITY.literal),
    evaluate: !holdsBytes(type)
      ? evaluate
      : (row) => {
          const result = evaluate(row);
          return typeof result === 'string' ? bytesOfString(result) : result;
        },
  };
}

/** Defines a function that gives NULL when any argument is NULL. */
export function define<const Takes extends readonly Parameter[]>(
  takes: Takes,
  gives: ResultType,
  run: (...values: [...ValuesOf<Takes>, Call]) => Value,
): ScalarFunction {
  const kinds = takes.map((parameter) => parameter.replace('?', '') as Kind);
  return {
    arity: [takes.filter((parameter) => !parameter.endsWith('?')).length, takes.length],
    compile(args, context, name) {
      const strings = args.filter((_, index) => kinds[index] === 'string');
      return compileCall({ name, args, context }, strings, gives, (call) => {
        const evaluators = kinds.map((kind, index) => (index < args.length ? readArgument(call, index, kind) : absent));
        return applying(evaluators, run as (...values: unknown[]) => Value, call);
      });
    },
  };
}

/** Picks one of several definitions by the arguments' number or types. */
export function overloaded(
  arity: ScalarFunction['arity'],
  choose: (args: readonly Expression[], name: string) => ScalarFunction,
): ScalarFunction {
  return { arity, compile: (args, context, name) => choose(args, name).compile(args, context, name) };
}

/** For a function whose result depends on the session or the clock. */
export function perStatement(definition: ScalarFunction): ScalarFunction {
  return { ...definition, volatility: 'statement' };
}

export function volatile(definition: ScalarFunction): ScalarFunction {
  return { ...definition, volatility: 'volatile' };
}

/** The parser hands over a keyword, such as an interval's unit, as a constant. */
export function keywordOf({ constant }: Expression, name: string): string {
  if (typeof constant !== 'string') throw wrongArguments(name);
  return constant.toLowerCase();
}

/** Below this, no setting is consulted. */
const SMALLEST_PACKET_LIMIT = 1024;
/** Half of what a JavaScript string can hold. */
const LARGEST_RESULT = 2 ** 28;

/** Whether a result may be built. As in MySQL, one above `max_allowed_packet` gives a warning and NULL. */
export function fitsPacket(length: number, { name, context }: Call): boolean {
  if (length <= SMALLEST_PACKET_LIMIT) return true;
  const limit = Math.min(Number(context.variable('max_allowed_packet')), LARGEST_RESULT);
  if (length <= limit) return true;
  complain(context, 1301, `Result of ${name}() was larger than max_allowed_packet (${limit}) - truncated`);
  return false;
}

/** Warns of an argument that the function cannot use, and gives NULL. */
export function refuseArgument(kind: string, shown: string, { name, context }: Call): null {
  complain(context, 1411, `Incorrect ${kind} value: '${shown.slice(0, 128).toWellFormed()}' for function ${name}`);
  return null;
}
