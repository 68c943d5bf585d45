import type { Row, SqlType, Value } from '@rowhouse/values';
import type { EvaluationContext } from './context.ts';

export type Evaluator<Result = Value> = (row: Row) => Result;

/** Turns a value into another type's. NULL stays NULL. */
export type Converter = (value: Value) => Value;

/** How readily a string gives up its collation for another's. The lower number wins. */
export const COERCIBILITY = { explicit: 0, none: 1, column: 2, system: 3, literal: 4, number: 5, null: 6 } as const;

/** What is known of an expression before any row is read. */
export interface Operand {
  readonly type: SqlType;
  readonly nullable: boolean;
  /** Present, even as `null`, when the value is known at compile time. */
  readonly constant?: Value;
  /** When absent: a literal's for a constant, otherwise a column's. */
  readonly coercibility?: number;
  /** Marks `0x41` and `b'1'`, binary strings that count as integers among numbers. */
  readonly numericBytes?: boolean;
}

export interface Expression extends Operand {
  readonly evaluate: Evaluator;
}

/** For equal arguments: the same result always, the same within one statement, or maybe a new one on each call. */
export type Volatility = 'pure' | 'statement' | 'volatile';

/** An operator or function whose arguments' types are settled. */
export interface ResolvedCall extends Operand {
  readonly volatility: Volatility;
  /** Set if its evaluator comes from `Resumer.long`. */
  readonly runsLong?: boolean;
  /** Takes one evaluator for each operand, constants included. */
  build(args: readonly Evaluator[]): Evaluator;
}

export interface ScalarFunction {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  /** Pure when absent. */
  readonly volatility?: Volatility;
  /** Checks the arguments' types and makes a closure for them. It must not evaluate them: it also runs just for the type. */
  compile(args: readonly Expression[], context: EvaluationContext, name: string): Expression;
}

/** By name, in lower case. Another dialect's are named `DIALECT$name`, and its aggregates `DIALECT$agg$name`. */
export interface FunctionRegistry {
  get(name: string): ScalarFunction | undefined;
  has(name: string): boolean;
  aggregate(name: string): AggregateFunction | undefined;
}

/** One group's state. `result` may be asked between additions, as a window does. */
export interface Accumulator {
  /** Is given NULLs too. */
  add(value: Value, second?: Value): void;
  result(): Value;
}

export interface ResolvedAggregate extends Operand {
  create(): Accumulator;
}

/** Another dialect's. It checks the number of its operands, of which an accumulator is given the first two. */
export type AggregateFunction = (operands: readonly Operand[], context: EvaluationContext) => ResolvedAggregate;

/** A function in FROM, settled for its arguments' types. */
export interface RowFunction {
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[];
  rows(args: readonly Value[]): Iterable<Row>;
}
