import type { ExpressionCompiler, Schema } from '@rowhouse/history';
import {
  compileStored,
  Engine,
  MemorySource,
  SqlError,
  type StatementContext,
  storeConverter,
  truthTest,
} from '@rowhouse/sql';
import type { Row, Value } from '@rowhouse/values';
import { sqlSchemaOf } from './tables/sql-schema.ts';

let shared: StatementContext | undefined;

/** A stored expression must mean the same to every session, so it is compiled under the default settings. */
function neutralContext(): StatementContext {
  shared ??= new Engine({ source: new MemorySource() }).openSession().context;
  // A default such as NOW() reads the time at which its merge or scan began.
  shared.statementTime = Date.now() * 1000;
  shared.diagnostics.clear();
  return shared;
}

function compileColumn(schema: Schema, position: number, context: StatementContext): (row: Row) => Value {
  const column = schema.columns[position];
  const expression = compileStored(column.default || 'NULL', sqlSchemaOf(schema).columns, context);
  const convert = storeConverter(expression, column, context);
  return (row) => convert(expression.evaluate(row));
}

const columnValues = new WeakMap<Schema, ((row: Row) => Value)[]>();

/** Gives the SQL text in schemas its meaning, for merges, index builds and virtual columns. */
export const sqlCompiler: ExpressionCompiler = {
  columnValue(schema, position) {
    const context = neutralContext();
    const compiled = columnValues.get(schema) ?? [];
    columnValues.set(schema, compiled);
    compiled[position] ??= compileColumn(schema, position, context);
    return compiled[position];
  },
  check(schema, check) {
    const expression = compileStored(check.expression, sqlSchemaOf(schema).columns, neutralContext());
    const holds = truthTest(expression);
    return (row) => {
      const value = expression.evaluate(row);
      return value === null || holds(value);
    };
  },
  conversion(from, to) {
    const convert = storeConverter({ type: from, nullable: true }, { name: '', type: to }, neutralContext());
    return (value) => {
      try {
        return convert(value);
      } catch (error) {
        // An old value that the column's new type cannot hold.
        if (error instanceof SqlError) return null;
        throw error;
      }
    };
  },
};
