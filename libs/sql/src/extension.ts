// What a stored-program front end or another dialect builds on.

export { defineColumn } from './ddl/columns.ts';
export { completeTable } from './ddl/complete-table.ts';
export { editorOf } from './ddl/editing.ts';
export { checkName, sameName } from './ddl/names.ts';
export { TableDraft } from './ddl/table-draft.ts';
export { orderedTriggers } from './ddl/table-triggers.ts';
export type { Dependency } from './engine/catalog.ts';
export { type Condition, Diagnostics } from './engine/diagnostics.ts';
export { routeOf } from './engine/dispatch.ts';
export { environmentOf } from './engine/environment.ts';
export { compileAssigner, compileSubordinateQuery, compileValue } from './engine/parts.ts';
export type { ProgramScope } from './engine/statement-context.ts';
export { nextDue, resolveSchedule } from './events/schedule.ts';
export { printEvent, readEvent, type StoredEvent } from './events/stored-event.ts';
export { compileExpression } from './executor/index.ts';
export { sizeOfRow } from './executor/spill.ts';
export type { AggregateFunction, Evaluator, RowFunction } from './expressions/index.ts';
export {
  COERCIBILITY,
  type Expression as CompiledExpression,
  type Operand,
  type ResolvedCall,
} from './expressions/index.ts';
export { defineFunction, type FunctionTable } from './functions/index.ts';
export { MemorySession } from './memory/memory-source.ts';
export { SharedState } from './memory/transaction.ts';
export { variableTarget } from './parser/grammar/clauses.ts';
export { acceptDefiner } from './parser/grammar/ddl.ts';
export { type EventClauses, eventClauses } from './parser/grammar/event-clauses.ts';
export { characteristics, routineHead, triggerHead } from './parser/grammar/program-heads.ts';
export { dataType } from './parser/grammar/types.ts';
export { parserOf } from './parser/parse.ts';
export type { Parser } from './parser/parser.ts';
export { TableEditor } from './writes/table-editor.ts';
