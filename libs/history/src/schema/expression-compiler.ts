import type { Row, SqlType, Value } from '@rowhouse/values';
import type { Check, Schema } from './schema.ts';

/** Schemas hold SQL text, which this library cannot read: whoever edits or merges rows supplies the meaning. */
export interface ExpressionCompiler {
  /** A column's default or generating expression, over a whole row, giving a value of the column's type. */
  columnValue(schema: Schema, position: number): (row: Row) => Value;
  /** Whether a whole row passes. NULL passes. */
  check(schema: Schema, check: Check): (row: Row) => boolean;
  /** Converts as ALTER TABLE would, but gives NULL for a value that does not fit. */
  conversion(from: SqlType, to: SqlType): (value: Value) => Value;
}
