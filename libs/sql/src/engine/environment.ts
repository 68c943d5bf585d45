import { isDeepStrictEqual } from 'node:util';
import { BIGINT_UNSIGNED, type Value } from '@rowhouse/values';
import type { QueryEnvironment, Relation, View } from '../binder/environment.ts';
import { SqlError } from '../errors.ts';
import { COERCIBILITY, converter, type Expression } from '../expressions/index.ts';
import type { ObjectName, SystemVariableReference } from '../parser/index.ts';
import { parseView } from '../parser/parse.ts';
import type { StoredObject, TypedValue } from '../source/index.ts';
import { unknownVariable } from '../variables/variable-store.ts';
import { Diagnostics } from './diagnostics.ts';
import type { StatementContext } from './statement-context.ts';

function viewOf(database: string, view: StoredObject): View {
  const { query, columns, security } = parseView(view);
  return { kind: 'view', database, name: view.name, query, columns, invoker: security === 'invoker' };
}

function relation(
  context: StatementContext,
  given: ObjectName,
  asOf: TypedValue | undefined,
  within: View | undefined,
): Relation {
  const { catalog } = context;
  const name = { database: catalog.databaseName(given.database ?? within?.database), name: given.name };
  const found = catalog.findTable(name, asOf);
  // A view lends its reader the tables of its own database, and no others.
  const lent = within !== undefined && !within.invoker && within.database.toLowerCase() === name.database.toLowerCase();
  if (!found?.temporary && !lent) catalog.require('SELECT', name.database, name.name);
  if (found) return { kind: 'table', database: found.database.name, table: found.table };
  const view = catalog.findObject('view', name, asOf);
  if (!view) throw catalog.noSuchTable(name);
  return viewOf(name.database, view);
}

function userVariable(context: StatementContext, name: string): Expression {
  const { type } = context.userVariable(name);
  context.catalog.dependOn(() => isDeepStrictEqual(context.userVariable(name).type, type));
  const evaluate = (): Value => {
    const now = context.userVariable(name);
    return now.type === type ? now.value : converter(now.type, type, context)(now.value);
  };
  return { type, nullable: true, coercibility: COERCIBILITY.column, evaluate };
}

function systemVariable(context: StatementContext, { name, scope }: SystemVariableReference): Expression {
  const facts = { nullable: true, coercibility: COERCIBILITY.system };
  const store = scope === undefined || scope === 'session' ? context.variables : context.server.variables;
  const definition = store.definition(name);
  if (definition?.scope === 'global' && scope === 'session')
    throw new SqlError(1238, `Variable '${name}' is a GLOBAL variable`);
  if (definition) return { ...facts, type: definition.type, evaluate: () => store.get(name) };
  const computed = computedVariable(context, name);
  if (!computed) throw unknownVariable(name);
  return { ...facts, type: computed.type, evaluate: () => computedVariable(context, name)?.value ?? null };
}

function computedVariable(context: StatementContext, name: string): TypedValue | undefined {
  if (name === 'last_insert_id' || name === 'identity') return { value: context.lastInsertId, type: BIGINT_UNSIGNED };
  if (name === 'warning_count') return { value: context.diagnostics.previousCount, type: BIGINT_UNSIGNED };
  return context.source.variable?.(name);
}

function quietly(context: StatementContext, compute: () => Value): Value | undefined {
  const { diagnostics } = context;
  context.diagnostics = new Diagnostics();
  try {
    const value = compute();
    return context.diagnostics.count === 0 ? value : undefined;
  } catch {
    return undefined;
  } finally {
    context.diagnostics = diagnostics;
  }
}

/** What the binder may ask while the context's present statement is compiled. */
export function environmentOf(context: StatementContext): QueryEnvironment {
  const { scope, parameterTypes, catalog } = context;
  return {
    context,
    parameterTypes,
    get memoryLimit() {
      return Number(context.variable('query_memory_limit'));
    },
    relation: (name, asOf, view) => relation(context, name, asOf ?? context.asOf, view),
    tableFunction(name, args) {
      // Its table is not named apart from its other arguments, so it needs the right to read them all.
      if (context.database !== undefined) catalog.require('SELECT', context.database);
      const table = context.source.tableFunction?.(name, args);
      if (table) catalog.dependOnTable(table);
      return table;
    },
    userVariable: (name) => userVariable(context, name),
    systemVariable: (reference) => systemVariable(context, reference),
    outsideName: (reference) => scope?.read(reference),
    assignUserVariable: (name, value, type) => context.setUserVariable(name, { value, type }),
    storedFunction: (name, args) => context.server.programs?.storedFunction(name, args, context),
    quietly: (compute) => quietly(context, compute),
    checkInterrupt: () => context.checkInterruption(),
    showProgress(progress) {
      context.activity.progress = progress;
    },
  };
}
