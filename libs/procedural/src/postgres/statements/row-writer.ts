import {
  type ColumnSchema,
  type Expression,
  type IndexSchema,
  type NamedTable,
  type Pausing,
  primaryKeyOf,
  type RowTriggers,
  SqlError,
  storeConverter,
  type Table,
  type TableWriter,
} from '@rowhouse/sql';
import { isSameRow, type RowColumn, TableEditor, writeTarget } from '@rowhouse/sql/binding';
import { compileExpression, type Evaluator, sameName } from '@rowhouse/sql/extension';
import type { Integer, Row, Value } from '@rowhouse/values';
import { assignedTo, literalOf, mismatch } from '../binding/coercion.ts';
import type { Environment } from '../binding/environment.ts';
import { mayWrite } from '../binding/relations.ts';
import { noteSequenceValue } from '../binding/special-calls.ts';
import { constraintName, objectsNamed, partsOf, ruleOf } from '../catalog/objects.ts';
import { ALWAYS_IDENTITY, nativeDefault } from '../catalog/portable.ts';
import { counterName } from '../catalog/sequences.ts';
import { fieldsOf } from '../engine-errors.ts';
import { fail, PostgresError, refuse } from '../errors.ts';
import { callOf } from '../syntax/ast.ts';
import { CAST, type Conversion, findCast } from '../types/casts.ts';
import { toText } from '../types/text.ts';
import { type PgType, typeOf } from '../types/types.ts';

/** A table that may be written to, once the user is known to hold the privileges. */
export function writableTable(given: NamedTable, privileges: readonly string[], { context }: Environment): NamedTable {
  const table =
    given.database === 'dolt'
      ? { ...given, database: undefined, name: `dolt_${given.name}`, alias: given.alias ?? given.name }
      : given;
  if (context.catalog.findTable(table)) return table;
  if (objectsNamed('view', table.name, context).length > 0 || context.catalog.findObject('view', table))
    refuse(`${privileges[0]} on a view`, 'Write to its table.');
  return table;
}

/** Changes one table's rows under its defaults, constraints and triggers. It is compiled with a statement. */
export class RowWriter {
  readonly editor: TableEditor;
  readonly table: Table;
  /** The row as expressions name it. */
  readonly columns: readonly RowColumn[];
  /** Told of each row that was written or deleted. */
  onRow: ((row: Row) => void) | undefined;
  readonly #env: Environment;
  readonly #triggers: Partial<Record<'insert' | 'update' | 'delete', RowTriggers>> = {};
  readonly #counted: number;
  #writer: TableWriter | undefined;
  /** Whether a routine may change the table while the statement runs. */
  #isShared: boolean;

  constructor(target: NamedTable, privileges: readonly string[], env: Environment, editor?: TableEditor) {
    this.editor = editor ?? new TableEditor(writeTarget(target, { privileges }, env.context), env.context);
    this.table = this.editor.target.table;
    this.columns = this.table.schema.columns.map((schema) => ({ schema, table: target.alias ?? target.name }));
    this.#env = env;
    this.#counted = this.table.schema.columns.findIndex((column) => column.autoIncrement);
    this.#isShared = mayWrite(env.facts?.calls ?? [], env);
  }

  /** Call while compiling, for each thing that the statement may do. */
  expect(event: 'insert' | 'update' | 'delete', assigned?: readonly number[]): void {
    this.#triggers[event] ??= this.editor.triggers(event, assigned);
    this.#isShared ||= this.#triggers[event].before !== undefined;
  }

  positionOf(name: string): number {
    const position = this.table.schema.columns.findIndex((column) => sameName(column.name, name));
    return position >= 0 ? position : fail('42703', `column "${name}" of relation "${this.table.name}" does not exist`);
  }

  typeAt(position: number): PgType {
    return typeOf(this.table.schema.columns[position].type);
  }

  checkAssignable(position: number, overriding = false): void {
    const { name, generated, type } = this.table.schema.columns[position];
    if (generated) fail('428C9', `cannot give a value to the generated column "${name}"`);
    if (type.declared === ALWAYS_IDENTITY && !overriding) {
      fail('428C9', `cannot insert a non-DEFAULT value into column "${name}"`, {
        hint: 'Use OVERRIDING SYSTEM VALUE to override.',
      });
    }
  }

  /** From a value of the given type to what the column holds. */
  storer(position: number, from: PgType): Conversion {
    const column = this.table.schema.columns[position];
    const type = typeOf(column.type);
    const convert =
      findCast(from, type, CAST.assignment, this.#env.session) ?? mismatch(`column "${column.name}"`, type, from);
    // The column may be narrower than its PostgreSQL type, as a TINYINT is.
    const fit = storeConverter({ type: type.sql, nullable: true }, column, this.#env.context, true);
    return (value) => fit(convert(value));
  }

  /** The expression in the column's PostgreSQL type. */
  converted(position: number, value: Expression): Expression {
    return assignedTo(
      value,
      this.typeAt(position),
      CAST.assignment,
      `column "${this.table.schema.columns[position].name}"`,
    );
  }

  compileValue(position: number, value: Expression, row: readonly RowColumn[] = [], env = this.#env): Evaluator {
    if (value.kind === 'default') return this.defaultOf(position);
    // A dump is millions of literals, which need no binding or planning.
    const literal = literalOf(value);
    const store = this.storer(position, literal ? typeOf(literal.type) : this.typeAt(position));
    const evaluate = literal
      ? () => literal.constant
      : compileExpression(this.converted(position, value), row, env).evaluate;
    return (given) => store(evaluate(given));
  }

  defaultOf(position: number): Evaluator {
    const { context, runtime } = this.#env;
    const column: ColumnSchema = this.table.schema.columns[position];
    if (position === this.#counted) {
      const sequence = counterName(this.table) as string;
      const store = this.storer(position, typeOf({ kind: 'integer', bits: 64, unsigned: false }));
      return context.resumer.remembered(() =>
        store(noteSequenceValue(sequence, (this.#writer as TableWriter).takeAutoIncrement(), this.#env)),
      );
    }
    const stored = partsOf('default', this.table.name, this.editor.target.database, context).find(({ name }) =>
      sameName(name, column.name),
    );
    const native = nativeDefault(column);
    const own = stored ? ruleOf(stored).expression : native && callOf(native);
    if (own) return this.compileValue(position, own, [], runtime.environment(context));
    return column.default === undefined ? () => null : this.editor.rules.defaultOf(position);
  }

  /** Call at the start of each run, and after a routine may have written. */
  open(): void {
    // A table among the cascades has its rows read again before they are changed.
    this.#writer = this.editor.open(this.#isShared ? new Map([[this.table.name, this.editor]]) : undefined);
  }

  findDuplicate(index: IndexSchema, row: Row): Row | undefined {
    return index.columns.some((column) => row[column] === null) ? undefined : this.#writer?.findDuplicate(index, row);
  }

  /** Runs the BEFORE triggers and checks the row by itself. Gives whether it is still to be inserted. */
  *prepareInsert(row: Row): Pausing<boolean> {
    const before = this.#triggers.insert?.before;
    if (before && (yield* before(undefined, row)) === 'skip') return false;
    if (this.#isShared) this.open();
    this.#complete(row);
    return true;
  }

  *insert(row: Row): Pausing {
    const collision = this.editor.collision(row);
    if (collision) throw this.#duplicate(collision.index, row);
    this.editor.insert(row);
    yield* this.#written('insert', undefined, row);
  }

  /** Gives whether the row was updated. */
  *update(before: Row, after: Row): Pausing<boolean> {
    if (!(yield* this.#isStillWanted('update', before, after))) return false;
    this.#complete(after);
    if (!isSameRow(before, after)) {
      const collision = this.editor.collision(after, before);
      if (collision) throw this.#duplicate(collision.index, after);
      yield* this.editor.update(before, after);
    }
    yield* this.#written('update', before, after);
    return true;
  }

  *delete(row: Row): Pausing<boolean> {
    if (!(yield* this.#isStillWanted('delete', row, undefined))) return false;
    yield* this.editor.delete(row);
    yield* this.#written('delete', row, undefined);
    return true;
  }

  /** Tells rows apart by their primary key, or by all their values. */
  identityOf(row: Row): string {
    const columns = primaryKeyOf(this.table.schema)?.columns ?? [...this.columns.keys()];
    return JSON.stringify(columns.map((column) => row[column] === null || this.#shown(row[column], column)));
  }

  *#isStillWanted(event: 'update' | 'delete', before: Row, after: Row | undefined): Pausing<boolean> {
    const trigger = this.#triggers[event]?.before;
    if (trigger && (yield* trigger(before, after)) === 'skip') return false;
    if (!this.#isShared) return true;
    this.open();
    const now = this.editor.current(before);
    if (now && isSameRow(now, before)) return true;
    return fail(
      '27000',
      `tuple to be ${event}d was already modified by an operation triggered by the current command`,
      {
        hint: 'Consider using an AFTER trigger instead of a BEFORE trigger to propagate changes to other rows.',
      },
    );
  }

  *#written(event: 'insert' | 'update' | 'delete', before: Row | undefined, after: Row | undefined): Pausing {
    if (after && this.#counted >= 0) this.#writer?.passAutoIncrement(after[this.#counted] as Integer);
    this.onRow?.(after ?? (before as Row));
    const trigger = this.#triggers[event]?.after;
    if (trigger) yield* trigger(before, after);
  }

  #shown(value: Value, position: number): string {
    return value === null ? 'null' : toText(value, this.typeAt(position), this.#env.session);
  }

  #complete(row: Row): void {
    try {
      this.editor.rules.complete(row, false);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const { code, constraint } = fieldsOf(error);
      const { name: table, schema } = this.table;
      const details = {
        schema: 'public',
        table,
        detail: `Failing row contains (${row.flatMap((value, at) => (schema.columns[at].hidden ? [] : this.#shown(value, at).slice(0, 64))).join(', ')}).`,
      };
      const column = schema.columns.find(({ nullable }, at) => !nullable && row[at] === null)?.name;
      if (code === '23502')
        throw new PostgresError(
          code,
          `null value in column "${column}" of relation "${table}" violates not-null constraint`,
          { ...details, column },
          error.code,
        );
      throw code === '23514'
        ? new PostgresError(
            code,
            `new row for relation "${table}" violates check constraint "${constraint}"`,
            { ...details, constraint },
            error.code,
          )
        : error;
    }
  }

  #duplicate(index: IndexSchema, row: Row): PostgresError {
    const { name: table, schema } = this.table;
    const constraint = constraintName(this.editor.target, index, this.#env.context);
    const names = index.columns.map((at) =>
      schema.columns[at].ofIndex ? schema.columns[at].generated?.expression : schema.columns[at].name,
    );
    const detail = `Key (${names.join(', ')})=(${index.columns.map((at) => this.#shown(row[at], at)).join(', ')}) already exists.`;
    return new PostgresError(
      '23505',
      `duplicate key value violates unique constraint "${constraint}"`,
      { schema: 'public', table, constraint, detail },
      1062,
    );
  }
}
