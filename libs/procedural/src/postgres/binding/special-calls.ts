// Functions that no signature describes: they evaluate lazily, read types, or write.
import { PAUSE, type Work } from '@rowhouse/sql';
import { constant, type Scalar } from '@rowhouse/sql/binding';
import { comparatorFor, type Integer, type Value } from '@rowhouse/values';
import { findSequence } from '../catalog/sequences.ts';
import { fail } from '../errors.ts';
import { parserOf } from '../syntax/statements.ts';
import { CAST } from '../types/casts.ts';
import { sortableOf } from '../types/order.ts';
import { type PgType, plain, resolved, TYPES } from '../types/types.ts';
import { coerce, computed, typeForAll, typeOfScalar } from './coercion.ts';
import { compare } from './comparisons.ts';
import type { Environment } from './environment.ts';
import { asStatement, withoutWaiting } from './routine-calls.ts';

/** Gives `undefined` if the arguments do not fit. */
type Special = (args: readonly Scalar[], env: Environment) => Scalar | undefined;

function unified(args: readonly Scalar[], construct: string, env: Environment): [PgType, Scalar[]] {
  const type = typeForAll(args, construct);
  // A literal is not cut or rounded to its neighbours' size.
  const common = args.some((arg) => typeOfScalar(arg).kind === 'unknown' && arg.constant !== null) ? plain(type) : type;
  return [common, args.map((arg) => coerce(arg, common, CAST.implicit, env))];
}

const coalesce: Special = (args, env) => {
  const [type, operands] = unified(args, 'COALESCE', env);
  const scalar = computed('coalesce', type, operands, env, (values) => (row) => {
    for (const evaluate of values) {
      const value = evaluate(row);
      if (value !== null) return value;
    }
    return null;
  });
  return scalar.kind === 'call' ? { ...scalar, nullable: args.every((arg) => arg.nullable) } : scalar;
};

/** Branches are a condition and a result each, with a last result for ELSE. */
export function caseScalar(conditions: readonly Scalar[], results: readonly Scalar[], env: Environment): Scalar {
  const [type, converted] = unified(results, 'CASE', env);
  const count = conditions.length;
  return computed('case', type, [...conditions, ...converted], env, (args) => (row) => {
    for (let at = 0; at < count; at++) if (args[at](row)) return args[count + at](row);
    return args[2 * count]?.(row) ?? null;
  });
}

const extreme =
  (name: string, direction: 1 | -1): Special =>
  (args, env) => {
    const [type, operands] = unified(args, name.toUpperCase(), env);
    const { sql, keyOf } = sortableOf(type);
    const order = comparatorFor(sql);
    return computed(
      name,
      type,
      operands,
      env,
      (values) => (row) =>
        values
          .map((evaluate) => evaluate(row))
          .reduce(
            (best, value) =>
              value !== null && (best === null || order(keyOf(value), keyOf(best)) * direction > 0) ? value : best,
            null,
          ),
    );
  };

const nullIf: Special = (args, env) => {
  if (args.length !== 2) return undefined;
  const type = typeOfScalar(args[0]).kind === 'unknown' ? resolved(typeOfScalar(args[1])) : typeOfScalar(args[0]);
  const operands = [compare('=', args[0], args[1], env), coerce(args[0], type, CAST.implicit, env)];
  return computed(
    'nullif',
    type,
    operands,
    env,
    ([isEqual, value]) =>
      (row) =>
        isEqual(row) ? null : value(row),
  );
};

const sequenceName = (text: Value): string => parserOf(text as string).objectName().name;

function sequenceCall(
  name: string,
  types: readonly PgType[],
  least: number,
  act: (values: readonly Value[], env: Environment) => Integer,
): Special {
  return (args, env) => {
    if (args.length < least || args.length > types.length) return undefined;
    const run = asStatement(name !== 'currval', env, function* change(values: readonly Value[]): Work<Value> {
      yield PAUSE;
      return values.includes(null) ? null : act(values, env);
    });
    const operands = args.map((arg, at) => coerce(arg, types[at], CAST.assignment, env));
    return computed(
      name,
      TYPES.int8,
      operands,
      env,
      (values) => env.context.resumer.long((row) => withoutWaiting(run(values.map((evaluate) => evaluate(row))))),
      'volatile',
      true,
    );
  };
}

export function noteSequenceValue(name: string, value: Integer, { session }: Environment): Integer {
  session.lastValues.set(name, value);
  session.lastValue = value;
  return value;
}

export const SPECIAL_CALLS: ReadonlyMap<string, Special> = new Map(
  Object.entries<Special>({
    coalesce,
    nullif: nullIf,
    greatest: extreme('greatest', 1),
    least: extreme('least', -1),
    pg_typeof: ([arg, extra]) => (extra ? undefined : constant(typeOfScalar(arg).name, TYPES.regtype.sql)),
    nextval: sequenceCall('nextval', [TYPES.regclass], 1, ([name], env) =>
      noteSequenceValue(sequenceName(name), findSequence(sequenceName(name), env.context).next(), env),
    ),
    setval: sequenceCall('setval', [TYPES.regclass, TYPES.int8, TYPES.bool], 2, ([name, value, isCalled], env) => {
      findSequence(sequenceName(name), env.context).set(value as Integer, isCalled !== 0);
      return isCalled === 0 ? (value as Integer) : noteSequenceValue(sequenceName(name), value as Integer, env);
    }),
    currval: sequenceCall('currval', [TYPES.regclass], 1, ([name], { session, context }) => {
      const known = session.lastValues.get(sequenceName(name));
      if (known === undefined) findSequence(sequenceName(name), context);
      return known ?? fail('55000', `currval of sequence "${sequenceName(name)}" is not yet defined in this session`);
    }),
  }),
);
