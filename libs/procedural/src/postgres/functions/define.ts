import type { Volatility } from '@rowhouse/sql/binding';
import type { Evaluator } from '@rowhouse/sql/extension';
import {
  type Decimal,
  type Integer,
  Json,
  type JsonArray,
  type JsonNode,
  type Row,
  type Value,
} from '@rowhouse/values';
import type { PostgresSession } from '../session.ts';
import { nodesOf } from '../types/containers.ts';
import { formatInterval, type Interval, parseInterval } from '../types/interval.ts';
import { unpadded } from '../types/numbers.ts';
import { arrayOf, isBaseKind, type PgType, type RecordField, TYPES } from '../types/types.ts';
import type { Wanted, Wildcard } from './overloads.ts';

/** How a function's body sees each type. */
interface Seen {
  bool: boolean;
  int2: number;
  int4: number;
  int8: Integer;
  numeric: Decimal;
  float4: number;
  float8: number;
  text: string;
  name: string;
  uuid: string;
  json: string;
  regclass: string;
  regtype: string;
  void: string;
  bytea: Uint8Array;
  date: Integer;
  time: number;
  timestamp: Integer;
  timestamptz: Integer;
  interval: Interval;
  jsonb: JsonNode;
  'text[]': readonly (string | null)[];
  'int4[]': readonly (number | null)[];
  array: JsonArray;
  element: Value;
  any: Value;
  nonarray: Value;
  anyenum: Value;
}

export type Kind = keyof Seen;
/** With `?` it may be left out. With `...` it takes all further arguments, as a list. */
type Parameter = Kind | `${Kind}?` | `${Kind}...`;
type SeenAs<P, Absent> = P extends Kind
  ? Seen[P] | Absent
  : P extends `${infer K extends Kind}?`
    ? Seen[K] | undefined | Absent
    : P extends `${infer K extends Kind}...`
      ? (Seen[K] | Absent)[]
      : never;
type Arguments<P extends readonly Parameter[], Absent = never> = [
  ...{ -readonly [At in keyof P]: SeenAs<P[At], Absent> },
  Call,
];

/** One place where a function is called. */
export interface Call {
  readonly types: readonly PgType[];
  readonly session: PostgresSession;
}

export interface Builtin {
  readonly names: readonly string[];
  readonly parameters: readonly Parameter[];
  /** Named columns make it give a set of rows. A lone column without a name takes the function's. */
  readonly gives: Kind | readonly (readonly [name: string, kind: Kind])[];
  /** Whether a NULL argument makes the result NULL. */
  readonly strict: boolean;
  readonly volatility: Volatility;
  readonly run: (...values: unknown[]) => unknown;
}

function builtin(
  names: string,
  parameters: readonly Parameter[],
  gives: Builtin['gives'],
  strict: boolean,
  run: unknown,
): Builtin {
  return { names: names.split(' '), parameters, gives, strict, volatility: 'pure', run: run as Builtin['run'] };
}

/** `undefined` is NULL, and so is `null` unless the result is `jsonb`. */
type Result<Gives extends Kind> = Seen[Gives] | null | undefined;

/** A function or an operator that gives NULL when any argument is NULL. */
export function define<const Takes extends readonly Parameter[], Gives extends Kind>(
  names: string,
  takes: Takes,
  gives: Gives,
  run: (...values: Arguments<Takes>) => Result<Gives>,
): Builtin {
  return builtin(names, takes, gives, true, run);
}

/** One that sees NULLs. */
export function defineLenient<const Takes extends readonly Parameter[], Gives extends Kind>(
  names: string,
  takes: Takes,
  gives: Gives,
  run: (...values: Arguments<Takes, null>) => Result<Gives>,
): Builtin {
  return builtin(names, takes, gives, false, run);
}

/** One that gives rows, and none when an argument is NULL. */
export function defineSet<const Takes extends readonly Parameter[]>(
  names: string,
  takes: Takes,
  columns: Readonly<Record<string, Kind>> | Kind,
  run: (...values: Arguments<Takes>) => Iterable<readonly unknown[]>,
): Builtin {
  return builtin(names, takes, typeof columns === 'string' ? [['', columns]] : Object.entries(columns), true, run);
}

export const stable = (definition: Builtin): Builtin => ({ ...definition, volatility: 'statement' });
export const volatile = (definition: Builtin): Builtin => ({ ...definition, volatility: 'volatile' });

const kindOf = (parameter: Parameter): Kind => parameter.replace(/[?.]+$/, '') as Kind;

function wantedFor(kind: Kind): Wanted {
  if (kind === 'text[]' || kind === 'int4[]') return arrayOf(kind === 'text[]' ? TYPES.text : TYPES.int4);
  return isBaseKind(kind) ? TYPES[kind] : (kind as Wildcard);
}

export function wantedBy({ parameters }: Builtin, count: number): Wanted[] | undefined {
  const takesRest = parameters.at(-1)?.endsWith('...');
  const least = parameters.filter((parameter) => parameter === kindOf(parameter)).length;
  if (count < least || (count > parameters.length && !takesRest)) return undefined;
  return Array.from({ length: count }, (_, at) => wantedFor(kindOf(parameters[Math.min(at, parameters.length - 1)])));
}

export function resultType(kind: Kind, element: PgType = TYPES.text): PgType {
  const wanted = wantedFor(kind);
  return typeof wanted !== 'string' ? wanted : wanted === 'array' ? arrayOf(element) : element;
}

export function resultFields(columns: Exclude<Builtin['gives'], Kind>, element: PgType | undefined): RecordField[] {
  return columns.map(([name, kind]) => ({ name, type: resultType(kind, element) }));
}

const READERS: Partial<Record<Kind, (value: never) => unknown>> = {
  bool: (value: number) => value !== 0,
  numeric: unpadded,
  interval: parseInterval,
  jsonb: (value: Json) => value.node,
  array: nodesOf,
  'text[]': (value: Json) => nodesOf(value).flat(),
  'int4[]': nodesOf,
};

const WRITERS: Partial<Record<Kind, (result: never) => Value>> = {
  bool: Number,
  interval: formatInterval,
  array: Json.of,
  'text[]': Json.of,
  'int4[]': Json.of,
};

function writerFor(kind: Kind): (result: unknown) => Value {
  if (kind === 'jsonb') return (node) => (node === undefined ? null : Json.of(node as JsonNode));
  const write = WRITERS[kind] as ((result: unknown) => Value) | undefined;
  return write
    ? (result) => (result === undefined || result === null ? null : write(result))
    : (result) => (result ?? null) as Value;
}

/** Gives the arguments as the body sees them, or `undefined` if a NULL settles the result. */
function argumentReader(
  { parameters, strict }: Builtin,
  call: Call,
): (values: readonly Value[]) => unknown[] | undefined {
  const readers = parameters.map((parameter) => READERS[kindOf(parameter)] as ((value: Value) => unknown) | undefined);
  const last = parameters.length - 1;
  const takesRest = parameters[last]?.endsWith('...');
  const read = (value: Value | undefined, at: number): unknown =>
    value === null || value === undefined ? value : readers[at] ? readers[at](value) : value;
  return (values) => {
    if (strict && values.includes(null)) return undefined;
    const seen = parameters.map((_, at) =>
      takesRest && at === last ? values.slice(at).map((value) => read(value, at)) : read(values[at], at),
    );
    seen.push(call);
    return seen;
  };
}

export function evaluatorOf(definition: Builtin, args: readonly Evaluator[], call: Call): Evaluator {
  const { parameters, strict, run } = definition;
  const write = writerFor(definition.gives as Kind);
  // Two plain arguments take no list.
  if (
    strict &&
    parameters.length === 2 &&
    parameters.every((parameter) => parameter === kindOf(parameter) && !READERS[parameter])
  ) {
    const [left, right] = args;
    return (row) => {
      const a = left(row);
      const b = right(row);
      return a === null || b === null ? null : write(run(a, b, call));
    };
  }
  const read = argumentReader(definition, call);
  return (row) => {
    const seen = read(args.map((arg) => arg(row)));
    return seen ? write(run(...seen)) : null;
  };
}

export function rowMakerOf(definition: Builtin, call: Call): (values: readonly Value[]) => Iterable<Row> {
  const writers = (definition.gives as Exclude<Builtin['gives'], Kind>).map(([, kind]) => writerFor(kind));
  const read = argumentReader(definition, call);
  return function* rows(values) {
    const seen = read(values);
    for (const row of seen ? (definition.run(...seen) as Iterable<unknown[]>) : [])
      yield writers.map((write, at) => write(row[at]));
  };
}
