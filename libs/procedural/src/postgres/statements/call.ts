import type { Work } from '@rowhouse/sql';
import type { Scalar, Scope } from '@rowhouse/sql/binding';
import { compileExpression } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { noSuchFunction } from '../binding/aggregates.ts';
import { typeOfScalar } from '../binding/coercion.ts';
import type { Environment, Runnable } from '../binding/environment.ts';
import { asStatement, compileScalar, routineArguments, wantedByRoutine } from '../binding/routine-calls.ts';
import { objectsNamed } from '../catalog/objects.ts';
import { type Routine, resolveRoutine, routinesNamed } from '../catalog/routines.ts';
import { fail } from '../errors.ts';
import { bestMatches } from '../functions/overloads.ts';
import { type OwnCall, own } from '../syntax/ast.ts';
import { inOneTransaction } from './transactions.ts';

function chooseProcedure(node: OwnCall, given: readonly Scalar[], env: Environment): Routine {
  const { name } = node;
  const types = given.map(typeOfScalar);
  const matches = bestMatches(
    routinesNamed('procedure', name, env),
    (routine) => wantedByRoutine(routine, node),
    types,
  );
  if (matches.length === 1) return resolveRoutine(matches[0].candidate.definition, env, matches[0].element);
  if (
    matches.length === 0 &&
    (objectsNamed('function', name, env.context).length > 0 ||
      (name.startsWith('dolt_') && env.context.source.procedure?.(name)))
  ) {
    fail('42809', `${name}(${types.map((type) => type.name).join(', ')}) is not a procedure`, {
      hint: 'To call a function, use SELECT.',
    });
  }
  return noSuchFunction(name, types, matches.length > 1, 'procedure');
}

/** Its one row holds the OUT and INOUT parameters, if there are any. */
export function compileCall(node: OwnCall, env: Environment): Runnable & { readonly routine: Routine } {
  let routine!: Routine;
  let scalars!: Scalar[];
  // Arguments can be bound only in a scope, which an expression is given.
  const bind = (scope: Scope): Scalar => {
    const given = node.args.map((arg) => scope.binder.expression(arg, scope));
    routine = chooseProcedure(node, given, env);
    scalars = routineArguments(routine, node, given, scope);
    return scope.binder.expression({ kind: 'null' }, scope);
  };
  compileExpression(own({ is: 'bound', bind }), [], env);
  const args = scalars.map((scalar) => compileScalar(scalar, env));
  const evaluate = asStatement(false, env, (row: Row) =>
    env.context.resumer.run(() => args.map((arg) => arg(row)), undefined),
  );
  const invoke = env.runtime.invoker(routine, env.context).start;
  const columns =
    routine.returns.kind === 'void'
      ? undefined
      : routine.columns.map(({ name, type }) => ({ name, type: type.sql, nullable: true }));
  function* call(): Work<Row | undefined> {
    return (yield* invoke(yield* evaluate([])))[0];
  }
  return {
    routine,
    columns,
    *run() {
      const row = yield* inOneTransaction(env.session, call());
      if (columns && row) yield [row];
      return 0;
    },
  };
}
