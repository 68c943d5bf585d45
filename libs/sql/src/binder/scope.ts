import type { ResultColumn } from '../engine/execution.ts';
import type { Expression, Query, Select } from '../parser/ast/index.ts';
import type { ColumnSchema, TypedValue } from '../source/index.ts';
import type { Aggregate, Column, Computed, ExpandPlan, Plan, Scalar, SortKey, WindowFunction } from './bound.ts';
import type { QueryEnvironment, View } from './environment.ts';

/** A name that a table, or a query's result, gives to a value. */
export interface Field<Value extends Scalar = Scalar> {
  readonly name: string;
  readonly value: Value;
  readonly origin?: ResultColumn['origin'];
  readonly schema?: ColumnSchema;
}

export interface NamedFields {
  readonly alias: string;
  readonly database?: string;
  readonly fields: readonly Field[];
}

/** What a FROM clause, or a part of one, lets expressions name. */
export interface Namespace {
  readonly tables: readonly NamedFields[];
  /** What bare names and `*` see: USING has merged some. */
  readonly fields: readonly Field[];
}

export const NO_NAMES: Namespace = { tables: [], fields: [] };

export interface BoundQuery {
  readonly plan: Plan;
  readonly fields: readonly Field<Column>[];
}

/** An item of the select list. `column` is `value` itself if that is already one of the query's columns. */
export interface SelectedItem extends Field, Computed {
  readonly value: Scalar;
}

export interface WindowGroup {
  readonly partitionBy: readonly Scalar[];
  readonly orderBy: readonly SortKey<Scalar>[];
  readonly functions: WindowFunction[];
}

/** What one SELECT gathers while its clauses are bound. */
export interface Block {
  readonly select: Select;
  readonly items: SelectedItem[];
  readonly groupKeys: (Computed & { readonly written?: Expression })[];
  readonly aggregates: Aggregate[];
  readonly windows: WindowGroup[];
  readonly expansions: ExpandPlan[];
  readonly rollupLevel?: Column;
}

/** In the words of MySQL's messages. */
export type Clause =
  | 'field list'
  | 'from clause'
  | 'on clause'
  | 'where clause'
  | 'group statement'
  | 'having clause'
  | 'order clause'
  | 'window partition by'
  | 'window order by'
  | 'check constraint'
  | 'generated column function'
  | 'default value expression';

/** The state of one statement's binding. Its methods break the cycle between queries and expressions. */
export interface Binder {
  readonly env: QueryEnvironment;
  query(query: Query, scope: Scope): BoundQuery;
  expression(expression: Expression, scope: Scope): Scalar;
  /** The value of an expression that decides what is compiled, such as the revision of AS OF. */
  valueNow(expression: Expression, scope: Scope): TypedValue;
  /** The user variables that the statement assigns. They may change from row to row. */
  readonly assignedVariables: Set<string>;
}

export interface CommonTables {
  readonly name: string;
  /** Gives new columns on each call. */
  readonly reference: (scope: Scope) => BoundQuery;
  readonly earlier: CommonTables | undefined;
}

export interface Scope {
  readonly binder: Binder;
  /** The scope of the expression that holds this query. */
  readonly outer?: Scope;
  readonly names: Namespace;
  readonly clause: Clause;
  readonly block?: Block;
  /** Set while the arguments of such a function are bound. */
  readonly inside?: 'aggregate' | 'window';
  readonly commonTables?: CommonTables;
  /** The views being expanded, outermost first. */
  readonly views: readonly View[];
  /** The revision that the innermost view is read at. */
  readonly asOf?: TypedValue;
  /** What `VALUES(column)` reads. */
  readonly inserted?: readonly Field[];
}

/** The scope that a query inside `outer`, or beside its tables, starts with. */
export function nestedScope(around: Scope, outer: Scope | undefined): Scope {
  const { binder, commonTables, views, asOf, inserted } = around;
  return { binder, outer, names: NO_NAMES, clause: 'field list', commonTables, views, asOf, inserted };
}

/** Whether the scope's expressions are evaluated after grouping. */
export function isAfterGrouping({ block, clause, inside }: Scope): boolean {
  if (!block || inside === 'aggregate') return false;
  return (
    clause !== 'where clause' && clause !== 'on clause' && clause !== 'from clause' && clause !== 'group statement'
  );
}

export function isSameName(a: string, b: string): boolean {
  return a === b || (a.length === b.length && a.toLowerCase() === b.toLowerCase());
}
