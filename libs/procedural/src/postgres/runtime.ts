// Joins the binder, the statements and the routines, which all need each other.
import type { StatementContext } from '@rowhouse/sql';
import { type BindingRules, type BoundQuery, newColumn } from '@rowhouse/sql/binding';
import { environmentOf } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { coerce, typeForAll } from './binding/coercion.ts';
import { sortKeys } from './binding/comparisons.ts';
import type { Environment, Runtime, Variables } from './binding/environment.ts';
import { bindExpression, bindOwn } from './binding/expressions.ts';
import { bindStar } from './binding/names.ts';
import { findRelation } from './binding/relations.ts';
import { bindFunctionTable } from './binding/row-sources.ts';
import { invoker, LoadedProgram, load } from './plpgsql/invocation.ts';
import { readProgram } from './plpgsql/program.ts';
import { compileTriggers } from './plpgsql/triggers.ts';
import { PostgresSession } from './session.ts';
import { compileStatement, compileWrite } from './statements/index.ts';
import { allRows } from './statements/query.ts';
import type { Facts, Write } from './syntax/ast.ts';
import { CAST } from './types/casts.ts';
import { typeOf } from './types/types.ts';

/** Compiles a write in WITH. It runs ahead of the statement, which then reads the rows that it returned. */
function writtenRows(write: Write, env: Environment): () => BoundQuery {
  // It shares the statement's earlier writes, but not the running of them.
  const inner = Object.assign(environment(env.context, env.facts, env.variables), {
    bindWrittenRows: env.bindWrittenRows,
    inferredTypes: env.inferredTypes,
  });
  const runnable = compileWrite(write, inner);
  let rows: Row[] = [];
  env.prelude.push(function* writeAhead() {
    rows = yield* allRows(runnable);
  });
  return () => {
    const fields = (runnable.columns ?? []).map(({ name, type }) => ({
      name,
      value: newColumn(name, { type, nullable: true }),
    }));
    return {
      fields,
      plan: {
        kind: 'expand',
        name: 'returning',
        columns: fields.map(({ value }) => value),
        args: [],
        expand: () => rows.map((row) => [...row]),
      },
    };
  };
}

function environment(context: StatementContext, facts?: Facts, variables?: Variables): Environment {
  const base = environmentOf(context);
  const { relation } = base;
  const session = Object.assign(PostgresSession.of(context), { runtime });
  const writes = new Map<Write, () => BoundQuery>();
  const rules: BindingRules = {
    expression: bindExpression,
    star: bindStar,
    commonType: (values) => typeForAll(values, 'UNION').sql,
    convert: (value, type) => coerce(value, typeOf(type), CAST.assignment, env),
    sortKeys: (key, term) => sortKeys(key, term, env),
  };
  const env: Environment = Object.assign(base, {
    context,
    runtime,
    facts,
    variables,
    rules,
    bindOwn,
    bindFunctionTable,
    session,
    prelude: [],
    inferredTypes: [],
    relation: (...[name, asOf, within]: Parameters<typeof relation>) => findRelation(name, asOf, within, env, relation),
    bindWrittenRows(write: Write) {
      if (!writes.has(write)) writes.set(write, writtenRows(write, env));
      return (writes.get(write) as () => BoundQuery)();
    },
  });
  return env;
}

export const runtime: Runtime = {
  environment,
  compile: compileStatement,
  validate: (routine, context) => load(routine, runtime, context).validate(),
  invoker: (routine, context) => invoker(routine, runtime, context),
  triggers: (target, event, context, assigned) => compileTriggers(target, event, runtime, context, assigned),
  block(body, context) {
    const loaded = new LoadedProgram(readProgram(body, undefined), undefined, runtime, context);
    return () => loaded.run(() => {});
  },
};
