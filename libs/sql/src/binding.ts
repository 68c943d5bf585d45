// What a dialect needs to bind expressions and to write rows by rules of its own.
export {
  type Column,
  type Computed,
  constant,
  type ExpandPlan,
  newColumn,
  type Plan,
  type Scalar,
  type SortKey,
  withComputed,
} from './binder/bound.ts';
export { applyResolved, call, outside } from './binder/calls.ts';
export type { QueryEnvironment, Relation, RowColumn } from './binder/environment.ts';
export { bindSubquery } from './binder/expression.ts';
export { type BoundFrom, bindFrom, bindScan, named, renamed } from './binder/from.ts';
export { bindAggregate } from './binder/function-call.ts';
export { and, not, or } from './binder/logic.ts';
export { resolveField } from './binder/names.ts';
export type { AggregateResolver, BindingRules } from './binder/rules.ts';
export { type BoundQuery, type Field, nestedScope, type Scope } from './binder/scope.ts';
export { converted } from './binder/set-operation.ts';
export { readsColumn } from './binder/traverse.ts';
export { bindWindowFunction, isWindowFunction } from './binder/window.ts';
export { defineColumn, withDefault } from './ddl/columns.ts';
export { runDdl } from './ddl/index.ts';
export { indexedText } from './ddl/index-expressions.ts';
export { withStatementTriggers } from './engine/row-triggers.ts';
export type { Mark } from './engine/transaction.ts';
export { type CompiledQuery, compileQuery, explainQuery } from './executor/index.ts';
export type { Accumulator, Volatility } from './expressions/index.ts';
export { findTimeZone, type TimeZone, toInstant, toLocalTime } from './expressions/time-zone.ts';
export { resolveAggregate } from './functions/aggregates.ts';
export { compilePattern, type Match, type Pattern } from './functions/regexp-engine.ts';
export { MatchedTable } from './writes/matched-rows.ts';
export { readAhead } from './writes/spool.ts';
export { isSameRow, TableEditor } from './writes/table-editor.ts';
export { writeTarget } from './writes/write-target.ts';
