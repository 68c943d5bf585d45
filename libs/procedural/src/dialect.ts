import type {
  Execution,
  Expression,
  FoundTable,
  ObjectName,
  PreparedStatement,
  RowEvent,
  RowTriggers,
  StatementContext,
} from '@rowhouse/sql';
import type { AggregateFunction, FunctionTable, Operand, ResolvedCall } from '@rowhouse/sql/extension';

/** A front end beside MySQL's. The optional methods serve sessions of any dialect that reach one of its routines. */
export interface Dialect {
  /** Gives the engine's own tree, or any statement with a `route` that compiles it. */
  parse(sql: string, offset: number, context: StatementContext): PreparedStatement;
  /** A tree calls these as `DIALECT$name`, and these as `DIALECT$agg$name`. */
  readonly functions: FunctionTable;
  readonly aggregates?: Readonly<Record<string, AggregateFunction>>;
  call?(procedure: ObjectName, args: readonly Expression[], context: StatementContext): Execution;
  storedFunction?(name: ObjectName, args: readonly Operand[], context: StatementContext): ResolvedCall | undefined;
  triggers?(target: FoundTable, event: RowEvent, context: StatementContext, assigned?: readonly number[]): RowTriggers;
}
