import type { Row } from '@rowhouse/values';
import { HistoryError } from '../errors.ts';
import type { ExpressionCompiler } from '../schema/expression-compiler.ts';
import type { Schema } from '../schema/schema.ts';

/** Computes a whole row's virtual columns in place. In column order, since one may use an earlier one. */
export function virtualColumnFiller(schema: Schema, compiler: ExpressionCompiler | undefined): (row: Row) => Row {
  const steps = schema.columns.flatMap((column, position) => {
    if (!column.virtual) return [];
    if (compiler) return [{ position, compute: compiler.columnValue(schema, position) }];
    throw new HistoryError('unsupported', `Column ${column.name} is computed by SQL. Pass an expression compiler.`);
  });
  return (row) => {
    for (const { position, compute } of steps) row[position] = compute(row);
    return row;
  };
}
