import type { SqlType, Value } from '@rowhouse/values';
import type { EvaluationContext, Expression, Operand, ResolvedCall } from '../expressions/index.ts';
import type { ColumnReference, ObjectName, Query, SystemVariableReference } from '../parser/ast/index.ts';
import type { ColumnSchema, Table, TypedValue } from '../source/index.ts';
import type { BindingRules } from './rules.ts';

export interface View {
  readonly kind: 'view';
  readonly database: string;
  readonly name: string;
  readonly query: Query;
  readonly columns?: readonly string[];
  /** SQL SECURITY INVOKER: its reader needs rights on its tables too. */
  readonly invoker?: boolean;
}

export type Relation = View | { readonly kind: 'table'; readonly database: string; readonly table: Table };

/** How far the reading of a whole table has come. */
export interface ScanProgress {
  readonly table: string;
  readonly rows: number;
  readonly total: number | undefined;
}

/** What compiling a query needs from the engine. The compiled query keeps it. */
export interface QueryEnvironment {
  readonly context: EvaluationContext;
  readonly rules?: BindingRules;
  readonly parameterTypes: readonly SqlType[];
  /** Bytes that one sort, grouping or join may hold before it spills to disk. Read on each run. */
  readonly memoryLimit: number;
  /** Throws 1046, 1049 or 1146. `view` is the one whose definition holds the name. */
  relation(name: ObjectName, asOf: TypedValue | undefined, view: View | undefined): Relation;
  tableFunction(name: string, args: readonly TypedValue[]): Table | undefined;
  /** The evaluators of these three ignore their row. */
  userVariable(name: string): Expression;
  systemVariable(reference: SystemVariableReference): Expression;
  /** A stored program's variable, or a trigger's `NEW.x`. It hides a column of the same name. */
  outsideName?(reference: ColumnReference): Expression | undefined;
  assignUserVariable(name: string, value: Value, type: SqlType): void;
  /** Asked for a qualified name, and for one that no built-in function has. */
  storedFunction?(name: ObjectName, args: readonly Operand[]): ResolvedCall | undefined;
  /** Runs `compute` and records no warning. Gives `undefined` if it warned or threw. */
  quietly(compute: () => Value): Value | undefined;
  /** Throws if the statement was killed or is past its deadline. Called where a pause cannot be passed up. */
  checkInterrupt(): void;
  showProgress(progress: ScanProgress): void;
}

/** One position of the row that a standalone expression reads. */
export interface RowColumn {
  readonly schema: ColumnSchema;
  readonly table?: string;
  readonly database?: string;
  /** In ON DUPLICATE KEY UPDATE, the refused row's: `VALUES(name)` reads it, and so does `table.name`. */
  readonly inserted?: boolean;
}
