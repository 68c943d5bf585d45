import type { Row, Value } from '@rowhouse/values';
import type { RowColumn } from '../binder/environment.ts';
import type { FoundTable } from '../engine/catalog.ts';
import { environmentOf } from '../engine/environment.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import { compileExpression } from '../executor/index.ts';
import { complain } from '../expressions/context.ts';
import {
  type Evaluator,
  type Expression,
  identity,
  implicitDefault,
  storeConverter,
  truthTest,
} from '../expressions/index.ts';
import { parseStoredExpression } from '../parser/index.ts';
import type { ColumnSchema } from '../source/index.ts';
import { checkViolated, OUTSIDE_VIEW } from './errors.ts';
import type { WriteTarget } from './write-target.ts';

interface ComputedColumn {
  readonly position: number;
  readonly evaluate: Evaluator;
}

export function rowColumnsOf({ table, database }: FoundTable, alias = table.name): RowColumn[] {
  return table.schema.columns.map((schema) => ({ schema, table: alias, database: database.name }));
}

/** The expression's value, made to fit the column. */
export function storing(expression: Expression, column: ColumnSchema, context: StatementContext): Evaluator {
  const convert = storeConverter(expression, column, context);
  const { evaluate } = expression;
  return convert === identity ? evaluate : (row) => convert(evaluate(row));
}

export function cannotAssignGenerated(column: ColumnSchema, table: string): SqlError {
  return new SqlError(
    3105,
    `The value specified for generated column '${column.name}' in table '${table}' is not allowed.`,
  );
}

/** What a table's schema says of each row alone: defaults, generated columns, NOT NULL and CHECK. */
export class RowRules {
  readonly #context: StatementContext;
  readonly #columns: readonly ColumnSchema[];
  readonly #row: readonly RowColumn[];
  readonly #required: readonly number[];
  readonly #generated: readonly ComputedColumn[];
  readonly #checks: { readonly fails: Evaluator<boolean>; readonly error: () => SqlError }[];

  constructor(target: WriteTarget, context: StatementContext) {
    const { columns, checks } = target.table.schema;
    this.#context = context;
    this.#columns = columns;
    this.#row = rowColumnsOf(target);
    this.#required = [...columns.keys()].filter((position) => !columns[position].nullable);
    this.#generated = this.#computed((column) => column.generated?.expression);
    this.#checks = checks
      .filter((check) => check.enforced)
      .map(({ name, expression }) => {
        const compiled = this.#compile(expression);
        const holds = truthTest(compiled);
        const isFalse = (value: Value): boolean => value !== null && !holds(value);
        return { fails: (row) => isFalse(compiled.evaluate(row)), error: () => checkViolated(name) };
      });
    const { view } = target;
    const error = (): SqlError => new SqlError(OUTSIDE_VIEW, `CHECK OPTION failed '${view?.name}'`);
    for (const holds of view?.conditions() ?? []) this.#checks.push({ fails: (row) => !holds(row), error });
  }

  #compile(text: string): Expression {
    return compileExpression(parseStoredExpression(text), this.#row, {
      ...environmentOf(this.#context),
      outsideName: undefined,
    });
  }

  #computed(textOf: (column: ColumnSchema) => string | undefined): ComputedColumn[] {
    return this.#columns.flatMap((column, position) => {
      const text = textOf(column);
      return text === undefined ? [] : [{ position, evaluate: storing(this.#compile(text), column, this.#context) }];
    });
  }

  onUpdateColumns(): ComputedColumn[] {
    return this.#computed((column) => column.onUpdate);
  }

  /** The value of a column that was given none. Generated and AUTO_INCREMENT columns get theirs later. */
  defaultOf(position: number): Evaluator {
    const column = this.#columns[position];
    if (column.generated || column.autoIncrement) return () => null;
    if (column.default !== undefined) return storing(this.#compile(column.default), column, this.#context);
    if (column.nullable) return () => null;
    return () => {
      if (column.type.kind !== 'enum')
        complain(this.#context, 1364, `Field '${column.name}' doesn't have a default value`);
      return implicitDefault(column.type);
    };
  }

  generate(row: Row): void {
    for (const { position, evaluate } of this.#generated) row[position] = evaluate(row);
  }

  /** Computes the generated columns, and checks the row. Outside strict mode a forbidden NULL is replaced, if `lenient`. */
  complete(row: Row, lenient: boolean): void {
    this.generate(row);
    for (const position of this.#required) {
      if (row[position] !== null) continue;
      const { name, type } = this.#columns[position];
      const message = `Column '${name}' cannot be null`;
      if (!lenient) throw new SqlError(1048, message);
      complain(this.#context, 1048, message);
      row[position] = implicitDefault(type);
    }
    for (const { fails, error } of this.#checks) {
      if (fails(row)) throw error();
    }
  }
}
