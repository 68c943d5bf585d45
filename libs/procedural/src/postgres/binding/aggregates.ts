import type { Expression } from '@rowhouse/sql';
import {
  type Accumulator,
  type AggregateResolver,
  bindAggregate,
  bindWindowFunction,
  isWindowFunction,
  resolveAggregate,
  type Scalar,
  type Scope,
} from '@rowhouse/sql/binding';
import type { Value } from '@rowhouse/values';
import { fail } from '../errors.ts';
import { AGGREGATES, type Aggregate } from '../functions/aggregates.ts';
import { bestMatches } from '../functions/overloads.ts';
import { numberOf, type OwnCall, own } from '../syntax/ast.ts';
import { CAST } from '../types/casts.ts';
import { type PgType, resolved, TYPES } from '../types/types.ts';
import { asBoolean, coerce, computed, typeOfScalar } from './coercion.ts';
import { recordScalar } from './containers.ts';
import { type Environment, environmentAt } from './environment.ts';

export function noSuchFunction(name: string, types: readonly PgType[], ambiguous = false, noun = 'function'): never {
  const written = `${noun} ${name}(${types.map((type) => type.name).join(', ')})`;
  if (ambiguous)
    fail('42725', `${written} is not unique`, {
      hint: 'Could not choose a best candidate. You might need to add explicit type casts.',
    });
  fail('42883', `${written} does not exist`, {
    hint: `No ${noun} matches the given name and argument types. You might need to add explicit type casts.`,
  });
}

/** Stands for a NULL that counts, in an aggregate where NULL marks a row that its FILTER refused. It is known by identity. */
const KEPT_NULL: Value = new Uint8Array();

class SkippingNulls implements Accumulator {
  readonly #inner: Accumulator;

  constructor(inner: Accumulator) {
    this.#inner = inner;
  }

  add(value: Value, second?: Value): void {
    if (value !== null) this.#inner.add(value === KEPT_NULL ? null : value, second);
  }

  result(): Value {
    return this.#inner.result();
  }
}

function filtered(value: Scalar, filter: Scalar | undefined, keepsNulls: boolean, env: Environment): Scalar {
  if (!filter) return value;
  const absent = keepsNulls ? KEPT_NULL : null;
  return computed(
    'filtered',
    typeOfScalar(value),
    [filter, value],
    env,
    ([passes, evaluate]) =>
      (row) =>
        passes(row) ? (evaluate(row) ?? absent) : null,
    'statement',
  );
}

/** The engine's own can read an index's end. */
const ORDERED_BY_ENGINE = ['N', 'S', 'D'];

function resolver(node: OwnCall, env: Environment): AggregateResolver {
  const { name } = node;
  return (written) => {
    const filter = node.filter && asBoolean(written[written.length - 1], 'FILTER', env);
    const given = filter ? written.slice(0, -1) : written;
    const types = given.map(typeOfScalar);
    if (name === 'count' && given.length <= 1) {
      const args = given.map((arg) => filtered(arg, filter, false, env));
      return { name, args, resolved: resolveAggregate(name, args, env.context) };
    }
    const wantedBy = ({ names, takes, ordered = false }: Aggregate) =>
      names.includes(name) && takes.length === given.length && ordered === (node.withinGroup ?? false)
        ? takes
        : undefined;
    const matches = bestMatches(AGGREGATES, wantedBy, types);
    if (matches.length !== 1 || ((name === 'min' || name === 'max') && 'BUC'.includes(types[0].category)))
      noSuchFunction(name, types, matches.length > 1);
    const [{ candidate, types: wanted }] = matches;
    const { keepsNulls = false } = candidate;
    const converted = given.map((arg, at) => coerce(arg, wanted[at], CAST.implicit, env));
    const args = converted.with(0, filtered(converted[0], filter, keepsNulls, env));
    const call = { types: wanted, session: env.session };
    const create = (): Accumulator =>
      keepsNulls && !filter ? candidate.create(call) : new SkippingNulls(candidate.create(call));
    const type = candidate.gives(wanted);
    const isExtreme = name === 'min' || name === 'max';
    return {
      name: isExtreme && !ORDERED_BY_ENGINE.includes(type.category) ? `${name} of ${type.name}` : name,
      args,
      distinct:
        keepsNulls && node.distinct
          ? [
              recordScalar(
                written.map((value) => ({ name: '', value })),
                env,
              ),
            ]
          : undefined,
      resolved: { type: type.sql, nullable: true, create },
    };
  };
}

/** The engine's window functions take these as they come, so literals get their types first. */
function windowArgument(arg: Expression, at: number, name: string): Expression {
  const isCount = name === 'ntile' || at === 1;
  const bind = (scope: Scope): Scalar => {
    const value = scope.binder.expression(arg, scope);
    if (at === 2) return value;
    return coerce(value, isCount ? TYPES.int4 : resolved(typeOfScalar(value)), CAST.assignment, environmentAt(scope));
  };
  return own({ is: 'bound', bind }, arg);
}

export function bindSummary(node: OwnCall, scope: Scope): Scalar {
  const { name, over, filter } = node;
  if (isWindowFunction(name)) {
    if (!over) fail('42809', `window function ${name} requires an OVER clause`);
    return bindWindowFunction(
      { ...node, args: node.args.map((arg, at) => windowArgument(arg, at, name)) },
      over,
      scope,
    );
  }
  // The filter is bound as one more argument.
  const args = filter ? [...(node.args.length > 0 ? node.args : [numberOf(1)]), filter] : node.args;
  // To the engine, a bare number in an aggregate's ORDER BY is a position.
  const orderBy = node.orderBy?.map((term) => ({
    ...term,
    expression: term.expression.kind === 'number' ? own({ is: 'blank' }, term.expression) : term.expression,
  }));
  const resolve = resolver(node, environmentAt(scope));
  return over
    ? bindWindowFunction({ ...node, args }, over, scope, resolve)
    : bindAggregate({ ...node, args, orderBy }, scope, resolve);
}
