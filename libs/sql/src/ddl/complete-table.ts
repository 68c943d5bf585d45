import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { ConstraintDefinition } from '../parser/index.ts';
import { type ColumnSchema, columnPosition, PRIMARY_INDEX, type TableSchema } from '../source/index.ts';
import { addCheck } from './checks.ts';
import { invalidDefault } from './columns.ts';
import { dropUnusedExpressionColumns, retypeExpressionColumns } from './expression-parts.ts';
import type { ForeignKeyDraft } from './foreign-keys.ts';
import { addIndex } from './indexes.ts';
import { repeatedName } from './names.ts';
import { columnsUsedBy, compileStored } from './stored-expressions.ts';
import type { TableDraft } from './table-draft.ts';

const MOST_COLUMNS = 4096;

/** Adds the statement's constraints to a draft whose columns are settled, and checks the whole. A temporary table has no `keys`. */
export function completeTable(
  draft: TableDraft,
  constraints: readonly ConstraintDefinition[],
  keys: ForeignKeyDraft | undefined,
  context: StatementContext,
): TableSchema {
  dropUnusedExpressionColumns(draft);
  checkColumnList(draft);
  retypeExpressionColumns(draft, context);
  const reserved = constraints.flatMap((constraint) => (constraint.kind === 'index' ? (constraint.name ?? []) : []));
  for (const constraint of constraints) {
    if (constraint.kind === 'index') addIndex(draft, constraint, reserved, context);
    if (constraint.kind === 'check') addCheck(draft, constraint, context);
  }
  settlePrimaryKey(draft);
  // Last, since a foreign key makes an index only if no other will do.
  for (const constraint of constraints) {
    if (constraint.kind !== 'foreignKey') continue;
    if (!keys) throw new SqlError(1215, 'Cannot add foreign key constraint: a temporary table has none');
    keys.add(constraint);
  }
  keys?.validate();
  checkAutoIncrement(draft);
  const schema = draft.toSchema();
  checkExpressions(schema, draft.original, context);
  return schema;
}

function checkColumnList({ columns, original }: TableDraft): void {
  if (columns.length === 0 && original.columns.length > 0)
    throw new SqlError(1090, "You can't delete all columns with ALTER TABLE; use DROP TABLE instead");
  if (columns.length === 0) throw new SqlError(1113, 'A table must have at least 1 column');
  if (columns.length > MOST_COLUMNS)
    throw new SqlError(1117, `Too many columns; a table holds at most ${MOST_COLUMNS}`);
  if (columns.every((column) => column.schema.hidden))
    throw new SqlError(4028, 'A table must have at least one visible column.');
  const repeated = repeatedName(columns.map((column) => column.schema.name));
  if (repeated) throw new SqlError(1060, `Duplicate column name '${repeated}'`);
}

function settlePrimaryKey(draft: TableDraft): void {
  for (const { column } of draft.findIndex(PRIMARY_INDEX)?.parts ?? []) {
    if (column.declaredNull) {
      throw new SqlError(
        1171,
        'All parts of a PRIMARY KEY must be NOT NULL; if you need NULL in a key, use UNIQUE instead',
      );
    }
    if (column.schema.generated?.stored === false) {
      throw new SqlError(
        3106,
        "'Defining a virtual generated column as primary key' is not supported for generated columns.",
      );
    }
    if (!column.schema.nullable) continue;
    const { default: fallback, ...rest } = column.schema;
    if (fallback === 'NULL' && column.origin === undefined) throw invalidDefault(rest.name);
    column.schema = { ...(fallback === 'NULL' ? rest : column.schema), nullable: false };
  }
}

function checkAutoIncrement({ columns, indexes }: TableDraft): void {
  const counted = columns.filter((column) => column.schema.autoIncrement);
  if (counted.length === 0) return;
  if (counted.length === 1 && indexes.some((index) => index.parts.some((part) => part.column === counted[0]))) return;
  throw new SqlError(
    1075,
    'Incorrect table definition; there can be only one auto column and it must be defined as a key',
  );
}

/** Whether its value comes from other columns, so that it has none until its turn. */
const isComputed = (column: ColumnSchema): boolean =>
  column.generated !== undefined || column.default?.startsWith('(') === true;

function checkExpressions(schema: TableSchema, original: TableSchema, context: StatementContext): void {
  schema.columns.forEach((column, position) => {
    const text = column.generated?.expression ?? column.default;
    if (text === undefined || !isComputed(column)) return;
    const place = `${column.generated ? 'generated column' : 'default value expression of column'} '${column.name}'`;
    for (const name of columnsUsedBy(text)) {
      const at = columnPosition(schema, name);
      const used = schema.columns[at];
      if (!used && original.columns.includes(column)) {
        throw column.generated
          ? new SqlError(3108, `Column '${name}' has a generated column dependency.`)
          : new SqlError(
              3837,
              `Column '${name}' has a default value expression dependency and cannot be dropped or renamed.`,
            );
      }
      if (!used) throw new SqlError(1054, `Unknown column '${name}' in ${place}`);
      if (used.autoIncrement)
        throw new SqlError(column.generated ? 3109 : 3768, `The ${place} cannot refer to an auto-increment column.`);
      if (at >= position && (column.generated ? used.generated : isComputed(used))) {
        throw new SqlError(
          column.generated ? 3107 : 3767,
          `The ${place} can refer only to computed columns defined prior to it.`,
        );
      }
    }
    if (!original.columns.includes(column)) compileStored(text, schema.columns, context);
  });
  for (const check of schema.checks) {
    const lost = columnsUsedBy(check.expression).find((name) => columnPosition(schema, name) < 0);
    if (lost) {
      throw new SqlError(
        3959,
        `Check constraint '${check.name}' uses column '${lost}', hence column cannot be dropped or renamed.`,
      );
    }
    if (!original.checks.includes(check)) compileStored(check.expression, schema.columns, context);
  }
}
