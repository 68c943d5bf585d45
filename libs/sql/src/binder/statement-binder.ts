import type { Value } from '@rowhouse/values';
import type { Expression, Query } from '../parser/ast/index.ts';
import type { TypedValue } from '../source/index.ts';
import { type Column, newColumn, type Scalar } from './bound.ts';
import type { QueryEnvironment, RowColumn } from './environment.ts';
import { bindExpression } from './expression.ts';
import { bindQuery } from './query.ts';
import {
  type Binder,
  type BoundQuery,
  type Clause,
  type Field,
  type NamedFields,
  NO_NAMES,
  nestedScope,
  type Scope,
} from './scope.ts';

/** Binds one statement's query, or one standalone expression. */
export class StatementBinder implements Binder {
  readonly env: QueryEnvironment;
  readonly assignedVariables = new Set<string>();
  /** Whether the result depends on values that the next run may not share, such as a parameter of AS OF. */
  usedRunValues = false;
  private readonly evaluate: (scalar: Scalar) => Value;

  constructor(env: QueryEnvironment, evaluate: (scalar: Scalar) => Value) {
    this.env = env;
    this.evaluate = evaluate;
  }

  query(query: Query, scope: Scope): BoundQuery {
    return bindQuery(query, scope);
  }

  expression(expression: Expression, scope: Scope): Scalar {
    return bindExpression(expression, scope);
  }

  valueNow(expression: Expression, scope: Scope): TypedValue {
    const scalar = bindExpression(expression, nestedScope(scope, undefined));
    if (scalar.kind !== 'constant') this.usedRunValues = true;
    return { value: this.evaluate(scalar), type: scalar.type };
  }

  wholeQuery(query: Query): BoundQuery {
    const scope: Scope = { binder: this, names: NO_NAMES, clause: 'field list', views: [] };
    const bound = bindQuery(query, scope);
    // A variable may be read before the assignment that makes it change from row to row is met.
    return this.assignedVariables.size > 0 ? bindQuery(query, scope) : bound;
  }

  /** Gives the expression, and the columns that stand for the row's positions. */
  standalone(expression: Expression, row: readonly RowColumn[], clause: Clause): { scalar: Scalar; columns: Column[] } {
    const all = row.map(
      ({ schema }): Field<Column> => ({ name: schema.name, schema, value: newColumn(schema.name, schema) }),
    );
    const tables = new Map<string, NamedFields & { fields: Field[] }>();
    for (const [at, { table: alias, database }] of row.entries()) {
      if (alias === undefined) continue;
      const table = tables.get(alias) ?? { alias, database, fields: [] };
      table.fields.push(all[at]);
      tables.set(alias, table);
    }
    const names = { tables: [...tables.values()], fields: all.filter((_, at) => !row[at].inserted) };
    const inserted = all.filter((_, at) => row[at].inserted);
    const scalar = bindExpression(expression, { binder: this, names, clause, views: [], inserted });
    return { scalar, columns: all.map((field) => field.value) };
  }
}
