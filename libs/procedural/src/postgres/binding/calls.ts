import { SqlError } from '@rowhouse/sql';
import { applyResolved, call, constant, type Scalar, type Scope } from '@rowhouse/sql/binding';
import type { Row, Value } from '@rowhouse/values';
import { objectsNamed } from '../catalog/objects.ts';
import { type Routine, resolveRoutine, routinesNamed } from '../catalog/routines.ts';
import { fail, refuse } from '../errors.ts';
import { INTERVAL_PARTS } from '../functions/dates.ts';
import { type Builtin, evaluatorOf, resultFields, resultType, rowMakerOf, wantedBy } from '../functions/define.ts';
import { builtinsNamed } from '../functions/index.ts';
import { bestMatches, type Match } from '../functions/overloads.ts';
import type { OwnCall } from '../syntax/ast.ts';
import { CAST } from '../types/casts.ts';
import { packRecord } from '../types/containers.ts';
import { isBaseKind, type RecordField, recordOf, resolved, TYPES } from '../types/types.ts';
import { noSuchFunction } from './aggregates.ts';
import { coerce, computed, typeOfScalar } from './coercion.ts';
import { noSuchOperator } from './comparisons.ts';
import type { RowSource } from './environment.ts';
import { type Environment, environmentAt, type RoutineRows } from './environment.ts';
import { jsonRecordCall } from './json-records.ts';
import { nativeCall, routineCall, type WorkingCall, wantedByRoutine, workingScalar } from './routine-calls.ts';
import { SPECIAL_CALLS } from './special-calls.ts';

export const isRowSource = (bound: Scalar | RowSource): bound is RowSource => 'rows' in bound;

/** A row as one value. */
export function valueOfRow({ type, columns }: Pick<RowSource, 'type' | 'columns'>): (row: Row | undefined) => Value {
  return type.kind === 'record' && type.fields && columns[0]?.type !== type
    ? (row) => (row ? packRecord(row, columns) : null)
    : (row) => row?.[0] ?? null;
}

const UNSUPPORTED =
  /^(jsonb?_path_|to_ts|ts_|\w+_tsquery$|xml|lo_|pg_(try_)?advisory|pg_notify$|txid_|crypt$|gen_salt$|@@$|@\?$)/;
/** A data source's own, which take and give plain values. */
const SOURCE_FUNCTIONS = /^(dolt_\w+|active_branch|hashof|has_ancestor)$/;

function builtinCall(
  { candidate, types, element }: Match<Builtin>,
  name: string,
  given: readonly Scalar[],
  env: Environment,
): Scalar | RowSource {
  const args = given.map((arg, at) => coerce(arg, types[at], CAST.implicit, env));
  const site = { types, session: env.session };
  if (typeof candidate.gives !== 'string') {
    const columns = resultFields(candidate.gives, element);
    return {
      args,
      columns,
      type: columns.length > 1 ? recordOf(columns) : columns[0].type,
      rows: rowMakerOf(candidate, site),
    };
  }
  // The engine's planner reads meaning into its own operators' names.
  const label = /^\w/.test(name) ? `pg_catalog.${name}` : `operator(${name})`;
  return computed(
    label,
    resultType(candidate.gives, element),
    args,
    env,
    (evaluators) => evaluatorOf(candidate, evaluators, site),
    candidate.volatility,
  );
}

function applyOperator(operator: string, args: readonly Scalar[], env: Environment): Scalar {
  const types = args.map(typeOfScalar);
  const matches = bestMatches(builtinsNamed(operator), (builtin) => wantedBy(builtin, args.length), types, true);
  if (matches.length === 0 && UNSUPPORTED.test(operator)) refuse(`the operator ${operator}`);
  return matches.length === 1
    ? (builtinCall(matches[0], operator, args, env) as Scalar)
    : noSuchOperator(operator, types, matches.length > 1);
}

function fromWork(working: WorkingCall, node: OwnCall, asRows: boolean, env: Environment): Scalar | RowSource {
  const single = valueOfRow(working);
  if (!working.returnsSet && !asRows) return workingScalar(working, node, working.type, env, ([row]) => single(row));
  // The rows pass through the plan as one value, from where they are computed straight to where they are spread.
  const carrier = workingScalar(working, node, TYPES.void, env, (rows) => rows as unknown as Value);
  return {
    args: [carrier],
    columns: working.columns,
    type: working.type,
    rows: ([rows]) => rows as unknown as RoutineRows,
  };
}

/** What is neither built in nor a routine of this dialect. */
function foreignCall(node: OwnCall, args: readonly Scalar[], env: Environment): Scalar {
  const { name, database } = node;
  const types = args.map(typeOfScalar);
  if (args.length === 1 && isBaseKind(name)) return coerce(args[0], TYPES[name], CAST.explicit, env);
  const typed = args.map((arg, at) => coerce(arg, resolved(types[at]), CAST.implicit, env));
  if (SOURCE_FUNCTIONS.test(name) && env.context.functions.has(name)) return call(name, typed, env);
  if (objectsNamed('procedure', name, env.context).length > 0)
    fail('42809', `${name}(${types.map((type) => type.name).join(', ')}) is a procedure`, {
      hint: 'To call a procedure, use CALL.',
    });
  const isOurs = database === undefined && objectsNamed('function', name, env.context).length > 0;
  try {
    const stored = isOurs ? undefined : env.storedFunction?.({ database, name }, typed);
    if (stored) return applyResolved(`${database ?? ''}.${name}`, { ...stored, runsLong: true }, typed, env);
  } catch (error) {
    if (!(error instanceof SqlError && error.code === 1318)) throw error;
  }
  return UNSUPPORTED.test(name) ? refuse(`the function ${name}`) : noSuchFunction(name, types);
}

function inPositions(node: OwnCall, args: readonly Scalar[]): readonly Scalar[] {
  const { name, argumentNames } = node;
  if (
    name !== 'make_interval' ||
    !argumentNames?.every((given) => given === undefined || INTERVAL_PARTS.includes(given))
  )
    return args;
  return INTERVAL_PARTS.map(
    (part, at) =>
      args[argumentNames.indexOf(part)] ?? (argumentNames[at] ? undefined : args[at]) ?? constant(0, TYPES.int4.sql),
  );
}

/** `declared` is the column list of a call in FROM. */
export function bindCall(node: OwnCall, scope: Scope, declared?: readonly RecordField[]): Scalar | RowSource {
  const env = environmentAt(scope);
  const { name, database } = node;
  if (node.over || node.distinct || node.orderBy || node.filter)
    fail('42809', `${name} is not an aggregate function or a window function`);
  const written = node.args.map((arg) => scope.binder.expression(arg, scope));
  if (!/^[\p{L}_]/u.test(name)) return applyOperator(name, written, env);
  if (database !== undefined) return foreignCall(node, written, env);
  const special =
    written.length > 0
      ? (SPECIAL_CALLS.get(name)?.(written, env) ?? jsonRecordCall(name, written, declared, env))
      : undefined;
  if (special) return special;
  const native = name.startsWith('dolt_') ? env.context.source.procedure?.(name) : undefined;
  if (native) return fromWork(nativeCall(native, node, written, env), node, declared !== undefined, env);

  const args = inPositions(node, written);
  const types = args.map(typeOfScalar);
  const builtins = (node.argumentNames && args === written) || node.spreads ? [] : builtinsNamed(name);
  const wanted = (candidate: Builtin | Routine) =>
    'run' in candidate ? wantedBy(candidate, args.length) : wantedByRoutine(candidate, node);
  const matches = bestMatches<Builtin | Routine>([...builtins, ...routinesNamed('function', name, env)], wanted, types);
  const [match, rival] = matches;
  if (!match) return foreignCall(node, args, env);
  const { candidate } = match;
  // A built-in function hides a routine that fits as well.
  if (rival && 'run' in rival.candidate === 'run' in candidate) noSuchFunction(name, types, true);
  return 'run' in candidate
    ? builtinCall({ ...match, candidate }, name, args, env)
    : fromWork(
        routineCall(resolveRoutine(candidate.definition, env, match.element), node, args, scope),
        node,
        declared !== undefined,
        env,
      );
}
