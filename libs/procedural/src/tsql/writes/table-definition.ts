import type {
  ColumnDefinition,
  ColumnSchema,
  ConstraintDefinition,
  Expression,
  StatementContext,
  TableSchema,
  TypeName,
} from '@rowhouse/sql';
import {
  compileExpression,
  completeTable,
  defineColumn,
  environmentOf,
  sameName,
  TableDraft,
} from '@rowhouse/sql/extension';
import type { SqlType } from '@rowhouse/values';
import { converter } from '../types/convert.ts';
import { COLLATION, type DataType, storedType, typeOf } from '../types/data-type.ts';
import { portable, valueLiteral } from './portable.ts';

/** As written. Its expressions are T-SQL's. */
export interface WrittenColumn {
  readonly name: string;
  /** Absent for a computed column. */
  readonly type?: DataType;
  readonly nullable?: boolean;
  readonly fallback?: Expression;
  /** WITH VALUES: when the column is added, the rows already there take its default, even if it may be NULL. */
  readonly fillsRows?: boolean;
  readonly computed?: Expression;
  /** That of its DEFAULT constraint. */
  readonly fallbackName?: string;
  readonly identity?: { readonly seed: number; readonly step: number };
}

export interface TableDefinition {
  readonly columns: readonly WrittenColumn[];
  readonly constraints: readonly ConstraintDefinition[];
}

const INTEGER_NAMES = { 8: 'tinyint', 16: 'smallint', 24: 'mediumint', 32: 'int', 64: 'bigint' } as const;

/** MySQL's defaults have no names, so a column's comment keeps its default's, for DROP CONSTRAINT. */
export const defaultComment = (name: string): string => `DEFAULT ${name}`;

export const defaultNameOf = ({ comment }: ColumnSchema): string | undefined =>
  /^DEFAULT (.+?)(?: \[tsql .*)?$/.exec(comment ?? '')?.[1];

export function typeNameOf(type: SqlType): TypeName {
  switch (type.kind) {
    case 'integer':
      return { name: INTEGER_NAMES[type.bits], unsigned: type.unsigned, length: type.boolean ? 1 : undefined };
    case 'decimal':
      return { name: 'decimal', length: type.precision, scale: type.scale };
    case 'time':
    case 'datetime':
    case 'timestamp':
      return { name: type.kind, length: type.precision };
    case 'char':
    case 'varchar':
      return { name: type.kind, length: type.length, collation: type.collation };
    case 'binary':
    case 'varbinary':
      return { name: type.kind, length: type.length };
    case 'float':
    case 'double':
    case 'date':
    case 'json':
    case 'year':
      return { name: type.kind };
    case 'bit':
      return { name: 'bit', length: type.width };
    default:
      return 'collation' in type ? { name: 'longtext', collation: type.collation } : { name: 'longblob' };
  }
}

/** Turns T-SQL's definitions into the engine's, for a table with these columns. */
export class DefinitionWriter {
  readonly #context: StatementContext;
  readonly #row: { readonly schema: ColumnSchema }[];

  constructor(existing: readonly ColumnSchema[], added: readonly WrittenColumn[], context: StatementContext) {
    this.#context = context;
    const typed = added.flatMap(({ name, type }) =>
      type ? [{ name, type: storedType(type).sql, nullable: true }] : [],
    );
    this.#row = [...existing.filter(({ name }) => !added.some((other) => sameName(other.name, name))), ...typed].map(
      (schema) => ({ schema }),
    );
  }

  #compiled(expression: Expression): ReturnType<typeof compileExpression> {
    return compileExpression(expression, this.#row, environmentOf(this.#context));
  }

  #portable(expression: Expression): Expression {
    this.#compiled(expression);
    return portable(expression, (node) => typeOf(this.#compiled(node).type));
  }

  fallback(expression: Expression, type: DataType): ColumnDefinition['default'] {
    const { constant, type: given } = this.#compiled(expression);
    const convert = converter(typeOf(given), type);
    if (constant === undefined) return { expression: this.#portable(expression), bracketed: true };
    const value = convert(constant);
    // MySQL takes a default for long text only as an expression.
    return {
      expression: valueLiteral(value, type),
      bracketed: value !== null && (type.sql.kind === 'text' || type.sql.kind === 'blob'),
    };
  }

  column({
    name,
    type: written,
    nullable,
    fallback,
    fallbackName,
    computed,
    identity,
  }: WrittenColumn): ColumnDefinition {
    const type = storedType(written ?? typeOf(this.#compiled(computed as Expression).type));
    const isPlain = !identity || (identity.seed === 1 && identity.step === 1);
    const declared = isPlain ? type.sql.declared : `tsql ${type.name} identity(${identity.seed},${identity.step})`;
    return {
      name,
      type: { ...typeNameOf(type.sql), declared },
      nullable,
      autoIncrement: identity !== undefined,
      default: fallback && this.fallback(fallback, type),
      comment: fallbackName && defaultComment(fallbackName),
      // Always stored, since Dolt passes over the checks of a table that has a virtual column.
      generated: computed && { expression: this.#portable(computed), stored: true },
    };
  }

  constraint(constraint: ConstraintDefinition): ConstraintDefinition {
    return constraint.kind === 'check'
      ? { ...constraint, expression: this.#portable(constraint.expression) }
      : constraint;
  }
}

/** MySQL wants an AUTO_INCREMENT column at the start of an index. */
export function constraintsOf({ columns, constraints }: TableDefinition): readonly ConstraintDefinition[] {
  const counted = columns.find(({ identity }) => identity)?.name;
  const leads = (constraint: ConstraintDefinition): boolean =>
    constraint.kind === 'index' && sameName(constraint.parts[0].column as string, counted as string);
  return counted === undefined || constraints.some(leads)
    ? constraints
    : [...constraints, { kind: 'index', type: 'plain', parts: [{ column: counted }] }];
}

const schemas = new WeakMap<TableDefinition, TableSchema>();

/** Always the same object, so that statements compiled for a routine's temporary table serve its next call too. */
export function temporarySchema(definition: TableDefinition, context: StatementContext): TableSchema {
  let schema = schemas.get(definition);
  if (!schema) {
    const writer = new DefinitionWriter([], definition.columns, context);
    const draft = new TableDraft('temporary', { columns: [], indexes: [], checks: [], collation: COLLATION });
    draft.columns = definition.columns.map((column) => ({
      schema: defineColumn(writer.column(column), COLLATION, context),
      declaredNull: column.nullable,
    }));
    // SQL Server, too, passes over a temporary table's foreign keys.
    const constraints = constraintsOf(definition).flatMap((constraint) =>
      constraint.kind === 'foreignKey' ? [] : [writer.constraint(constraint)],
    );
    schema = completeTable(draft, constraints, undefined, context);
    schemas.set(definition, schema);
  }
  return schema;
}
