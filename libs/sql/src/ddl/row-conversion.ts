import { addIntegers, type Integer, type Row, type SqlType, type Value } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { identity, implicitDefault, storeConverter } from '../expressions/index.ts';
import type { ColumnSchema } from '../source/index.ts';
import { compileStored } from './stored-expressions.ts';
import type { DraftColumn, TableDraft } from './table-draft.ts';

/** Whether every value of one type is the same value in the other. */
function keepsValues(from: SqlType, to: SqlType): boolean {
  if (from.kind === 'varchar' && to.kind === 'varchar')
    return from.collation === to.collation && from.length <= to.length;
  return from === to;
}

function needsConversion({ schema, origin }: DraftColumn, draft: TableDraft): boolean {
  if (origin === undefined)
    return !schema.nullable || schema.generated !== undefined || (schema.default ?? 'NULL') !== 'NULL';
  const old = draft.original.columns[origin];
  return (
    !keepsValues(old.type, schema.type) ||
    (old.nullable && !schema.nullable) ||
    (schema.autoIncrement === true && !old.autoIncrement) ||
    (schema.generated !== undefined && schema.generated.expression !== old.generated?.expression)
  );
}

type Step = (row: Row, old: Row) => Value;

/** How an altered table's rows are made from its old ones; nothing if they only move. `firstNumber` starts a new AUTO_INCREMENT. */
export function rowConversion(
  draft: TableDraft,
  firstNumber: Integer,
  context: StatementContext,
): ((row: Row) => Row) | undefined {
  if (!draft.columns.some((column) => needsConversion(column, draft))) return undefined;
  const columns = draft.columns.map((column) => column.schema);
  const computed = (text: string, column: ColumnSchema): Step => {
    const compiled = compileStored(text, columns, context);
    const store = storeConverter(compiled, column, context);
    return (row) => store(compiled.evaluate(row));
  };
  const stepFor = ({ schema, origin }: DraftColumn): Step => {
    if (schema.generated) return computed(schema.generated.expression, schema);
    if (origin !== undefined) {
      const from = draft.original.columns[origin];
      const store = keepsValues(from.type, schema.type) ? identity : storeConverter(from, schema, context);
      return (_, old) => store(old[origin]);
    }
    if (schema.default !== undefined) return computed(schema.default, schema);
    const value = schema.nullable ? null : implicitDefault(schema.type);
    return () => value;
  };
  // An expression may read any plain column, but only the computed ones before it.
  const isComputed = ({ schema, origin }: DraftColumn): number =>
    Number(schema.generated !== undefined || (origin === undefined && schema.default?.startsWith('(') === true));
  const steps = draft.columns
    .toSorted((a, b) => isComputed(a) - isComputed(b))
    .map((column) => {
      const { schema, origin } = column;
      const numbers = schema.autoIncrement && !draft.original.columns[origin ?? -1]?.autoIncrement;
      const step = numbers ? numbering(stepFor(column), schema, firstNumber, context) : stepFor(column);
      return { position: draft.columns.indexOf(column), schema, step };
    });
  context.rowNumber = 0;
  return (old) => {
    context.rowNumber++;
    const row: Row = new Array(columns.length).fill(null);
    for (const { position, schema, step } of steps) {
      row[position] = step(row, old) ?? (schema.nullable ? null : replaceNull(schema, context));
    }
    return row;
  };
}

function numbering(given: Step, column: ColumnSchema, first: Integer, context: StatementContext): Step {
  const store = storeConverter(
    { type: { kind: 'integer', bits: 64, unsigned: true }, nullable: false },
    column,
    context,
  );
  let next = first;
  return (row, old) => {
    const value = (given(row, old) || store(next)) as Integer;
    if (value >= next) next = addIntegers(value, 1);
    return value;
  };
}

function replaceNull(column: ColumnSchema, context: StatementContext): Value {
  if (context.strict) {
    throw new SqlError(1138, `Invalid use of NULL value: column '${column.name}' holds one. Update those rows first`);
  }
  context.warn(1265, `Data truncated for column '${column.name}' at row ${context.rowNumber}`);
  return implicitDefault(column.type);
}
