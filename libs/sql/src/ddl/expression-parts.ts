import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { Expression } from '../parser/index.ts';
import { indexedText, indexedTypes } from './index-expressions.ts';
import { checkStorable, columnsUsedBy } from './stored-expressions.ts';
import type { DraftColumn, TableDraft } from './table-draft.ts';

/** Adds the virtual column that holds one expression of an index, under the name that Dolt gives it. */
export function addExpressionColumn(
  draft: TableDraft,
  expression: Expression,
  index: string,
  part: number,
  context: StatementContext,
): DraftColumn {
  if (expression.kind === 'column')
    throw new SqlError(3762, 'Functional index on a column is not allowed. Consider using a regular index instead.');
  checkStorable(expression, 'index', index, context);
  if (columnsUsedBy(expression).some((name) => draft.findColumn(name)?.schema.autoIncrement))
    throw new SqlError(3754, `Functional index '${index}' cannot refer to an auto-increment column.`);
  const text = indexedText(expression);
  const columns = draft.columns.map(({ schema }) => schema);
  const { computed, stored: type } = indexedTypes(text, columns, context);
  if (computed.kind === 'json')
    throw new SqlError(
      3753,
      'Cannot create a functional index on a function that returns a JSON value. Please consider using CAST.',
    );
  if (computed.kind === 'text' || computed.kind === 'blob')
    throw new SqlError(
      3757,
      'Cannot create a functional index on an expression that returns a BLOB or TEXT. Please consider using CAST.',
    );
  // A renamed index keeps its columns' names.
  const stem = `!hidden!${index.toLowerCase()}!${part}!`;
  let count = 0;
  while (draft.findColumn(stem + count)) count++;
  const generated = { expression: text, stored: false };
  const column = { schema: { name: stem + count, type, nullable: true, generated, hidden: true, ofIndex: true } };
  draft.columns.push(column);
  return column;
}

export function dropUnusedExpressionColumns(draft: TableDraft): void {
  const used = new Set(draft.indexes.flatMap(({ parts }) => parts.map(({ column }) => column)));
  draft.columns = draft.columns.filter((column) => !column.schema.ofIndex || used.has(column));
}

/** An expression's type follows the columns that it reads. */
export function retypeExpressionColumns(draft: TableDraft, context: StatementContext): void {
  const retyped = (name: string): boolean => {
    const column = draft.findColumn(name);
    return column?.origin !== undefined && column.schema.type !== draft.original.columns[column.origin].type;
  };
  for (const column of draft.columns) {
    const text = column.schema.ofIndex && column.schema.generated?.expression;
    if (!text) continue;
    const used = columnsUsedBy(text);
    const lost = used.find((name) => !draft.findColumn(name));
    if (lost)
      throw new SqlError(3837, `Column '${lost}' has a functional index dependency and cannot be dropped or renamed.`);
    if (!used.some(retyped)) continue;
    const { stored } = indexedTypes(
      text,
      draft.columns.map(({ schema }) => schema),
      context,
    );
    column.schema = { ...column.schema, type: stored };
  }
}
