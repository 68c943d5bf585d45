import type { Integer, Row } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { truthTest } from '../expressions/convert.ts';
import {
  type CheckSchema,
  columnPosition,
  type Database,
  type ForeignKeySchema,
  PAUSE,
  type Table,
  type Work,
} from '../source/index.ts';
import { missingParent } from '../writes/errors.ts';
import { compileStored } from './stored-expressions.ts';

function* forEachRow(table: Table, columns: readonly number[], visit: (row: Row) => void): Work {
  for (const batch of table.prepareScan({ columns })({})) {
    for (const row of batch) visit(row);
    yield PAUSE;
  }
}

export function* verifyChecks(table: Table, checks: readonly CheckSchema[], context: StatementContext): Work {
  const { columns } = table.schema;
  for (const { name, expression } of checks) {
    const condition = compileStored(expression, columns, context);
    const holds = truthTest(condition, context);
    yield* forEachRow(table, [...columns.keys()], (row) => {
      const value = condition.evaluate(row);
      if (value !== null && !holds(value)) throw new SqlError(3819, `Check constraint '${name}' is violated.`);
    });
  }
}

export function* verifyForeignKey(database: Database, child: Table, key: ForeignKeySchema): Work {
  const parent = database.table(key.parentTable) as Table;
  const wanted = key.parentColumns.map((name) => columnPosition(parent.schema, name));
  const index = parent.schema.indexes.find(
    ({ columns, kind, prefixLengths }) =>
      !kind && wanted.every((column, at) => columns[at] === column && !prefixLengths?.[at]),
  );
  const scan = parent.prepareScan({ columns: wanted, index });
  yield* forEachRow(
    child,
    key.columns.map((name) => columnPosition(child.schema, name)),
    (values) => {
      if (values.includes(null)) return;
      for (const batch of scan({
        ranges: [{ low: values, lowInclusive: true, high: values, highInclusive: true }],
        expectedRows: 1,
      })) {
        if (batch.length > 0) return;
      }
      throw missingParent(database.name, key);
    },
  );
}

/** 0 if no value is above that. */
export function* greatestValue(table: Table, column: number): Work<Integer> {
  let greatest: Integer = 0;
  yield* forEachRow(table, [column], ([value]) => {
    if (value !== null && (value as Integer) > greatest) greatest = value as Integer;
  });
  return greatest;
}
