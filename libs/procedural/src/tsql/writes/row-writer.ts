import {
  type ColumnSchema,
  type FoundTable,
  type Pausing,
  PRIMARY_INDEX,
  type RowEvent,
  type RowTriggers,
  SqlError,
  storeConverter,
  type TableWriter,
} from '@rowhouse/sql';
import { isSameRow, TableEditor } from '@rowhouse/sql/binding';
import { compileExpression, type Evaluator, environmentOf, sameName } from '@rowhouse/sql/extension';
import { datetime, formatValue, type Integer, type Row, type SqlType } from '@rowhouse/values';
import { builtIn } from '../binding/nodes.ts';
import { TsqlError } from '../errors.ts';
import type { TsqlSession } from '../runtime/session.ts';
import { type Converter, converter } from '../types/convert.ts';
import { BIG_INTEGER, dataType, isForeign, typeOf } from '../types/data-type.ts';
import { type Identity, identityOf, nextIdentity } from './identity.ts';
import { NEW_ID } from './portable.ts';

/** Marks a unique index that is no constraint, since SQL Server gives each its own error. */
export const INDEX_COMMENT = 'tsql index';

function holdsAlike(own: SqlType, stored: SqlType): boolean {
  const shape = (type: SqlType): string => JSON.stringify(type, ['kind', 'bits', 'unsigned', 'size']);
  return shape(own) === shape(stored) && (!('collation' in stored) || stored.collation.startsWith('utf8mb4'));
}

/** Changes one table's rows by T-SQL's rules. It is compiled with a statement, and opened for each run. */
export class RowWriter {
  readonly identity: Identity | undefined;
  readonly columns: readonly ColumnSchema[];
  /** The last identity value of this run. */
  lastIdentity: Integer | undefined;
  readonly #target: FoundTable;
  readonly #session: TsqlSession;
  readonly #editor: TableEditor;
  /** Those of other dialects. */
  readonly #triggers: Partial<Record<RowEvent, RowTriggers>> = {};
  readonly #fitIdentity: Converter | undefined;
  readonly #stamped: readonly { readonly position: number; readonly evaluate: Evaluator }[];
  #writer: TableWriter | undefined;
  #blocked: [before: Row, after: Row][] = [];

  constructor(target: FoundTable, events: readonly RowEvent[], session: TsqlSession) {
    const { context } = session;
    const { schema, name } = target.table;
    this.#target = target;
    this.#session = session;
    this.#editor = new TableEditor(target, context);
    this.columns = schema.columns;
    this.identity = identityOf(schema);
    this.#fitIdentity = this.identity && converter(BIG_INTEGER, typeOf(this.columns[this.identity.position].type));
    this.#stamped = this.#editor.rules.onUpdateColumns();
    for (const event of events) {
      if (!target.temporary) context.catalog.require(event.toUpperCase(), target.database.name, name);
      this.#triggers[event] = this.#editor.triggers(event);
    }
  }

  /** How values of a type get into a column. */
  storer(from: SqlType, position: number): Converter {
    const column = this.columns[position];
    const { context, options } = this.#session;
    if (column.generated)
      throw new TsqlError(271, `The column "${column.name}" cannot be modified because it is a computed column.`);
    const type = typeOf(column.type);
    const tooLong = (kept: string): Error =>
      new TsqlError(
        2628,
        `String or binary data would be truncated in table '${this.#target.table.name}', column '${column.name}'. Truncated value: '${kept.slice(0, 100)}'.`,
      );
    const own = dataType(type.name, type.size, type.scale);
    // MySQL's types that T-SQL lacks, such as ENUM and INT UNSIGNED, have limits of their own.
    const isOwn = !isForeign(type) && holdsAlike(own.sql, column.type);
    if (isOwn) return converter(typeOf(from), own, { dateOrder: options.dateOrder, tooLong });
    const wide = type.family === 'integer' && type.name !== 'bit' ? dataType('decimal', 20) : own;
    const convert = converter(typeOf(from), wide, { dateOrder: options.dateOrder, tooLong });
    const store = storeConverter({ type: wide.sql, nullable: true }, column, context, true);
    return (value) => store(convert(value));
  }

  defaultOf(position: number): Evaluator {
    const { default: text, type } = this.columns[position];
    if (text === undefined) return () => null;
    // T-SQL's own function heeds sp_set_test_uuid.
    const isNewId = text === `(${NEW_ID})`;
    // MySQL's clock is finer than a datetime's, so what it gives is rounded again.
    if (!isNewId && !typeOf(type).name.endsWith('datetime')) return this.#editor.rules.defaultOf(position);
    const given = isNewId
      ? compileExpression(builtIn('newid'), [], environmentOf(this.#session.context))
      : { type: datetime(6), evaluate: this.#editor.rules.defaultOf(position) };
    const store = this.storer(given.type, position);
    return (row) => store(given.evaluate(row));
  }

  /** Checks that the identity column is given exactly when IDENTITY_INSERT is on. */
  checkGiven(positions: readonly number[]): void {
    const { name } = this.#target.table;
    const isOn = sameName(this.#session.options.identityInsert ?? '', name);
    if (!this.identity || positions.includes(this.identity.position) === isOn) return;
    throw isOn
      ? new TsqlError(
          545,
          `Explicit value must be specified for identity column in table '${name}' when IDENTITY_INSERT is set to ON.`,
        )
      : new TsqlError(
          544,
          `Cannot insert explicit value for identity column in table '${name}' when IDENTITY_INSERT is set to OFF.`,
        );
  }

  open(): void {
    this.#writer = this.#editor.open();
    this.#blocked = [];
    this.lastIdentity = undefined;
  }

  #complete(row: Row, verb: string): void {
    if (this.#target.temporary) this.#session.temporaries.noteWritten(row);
    try {
      this.#editor.rules.complete(row, false);
    } catch (error) {
      const missing = this.columns.find(({ nullable }, at) => !nullable && row[at] === null);
      if (!(error instanceof SqlError) || !missing) throw error;
      throw new TsqlError(
        515,
        `Cannot insert the value NULL into column '${missing.name}', table '${this.#target.table.name}'; column does not allow nulls. ${verb} fails.`,
        { state: 2 },
      );
    }
  }

  #refuseDuplicate(row: Row, replaced?: Row): void {
    const index = this.#editor.collision(row, replaced)?.index;
    if (!index) return;
    const { name } = this.#target.table;
    const value = `The duplicate key value is (${index.columns
      .map((at) => formatValue(row[at], this.columns[at].type))
      .join(', ')
      .slice(0, 200)}).`;
    if (index.comment === INDEX_COMMENT)
      throw new TsqlError(
        2601,
        `Cannot insert duplicate key row in object '${name}' with unique index '${index.name}'. ${value}`,
      );
    const constraint =
      index.name === PRIMARY_INDEX ? `PRIMARY KEY constraint 'PK_${name}'` : `UNIQUE KEY constraint '${index.name}'`;
    throw new TsqlError(2627, `Violation of ${constraint}. Cannot insert duplicate key in object '${name}'. ${value}`);
  }

  *insert(row: Row): Pausing {
    const { before, after } = this.#triggers.insert ?? {};
    const { identity } = this;
    if (before) yield* before(undefined, row);
    if (identity) {
      const writer = this.#writer as TableWriter;
      if (row[identity.position] === null)
        row[identity.position] = (this.#fitIdentity as Converter)(nextIdentity(identity, this.#target.table, writer));
      else writer.passAutoIncrement(row[identity.position] as Integer);
      this.lastIdentity = row[identity.position] as Integer;
    }
    this.#complete(row, 'INSERT');
    this.#refuseDuplicate(row);
    this.#editor.insert(row);
    if (after) yield* after(undefined, row);
  }

  /** Keys need be unique only when the statement ends, so a row whose new key is taken waits for `finish`. */
  *update(read: Row, changed: Row, assigned: readonly number[]): Pausing {
    const { before, after } = this.#triggers.update ?? {};
    if (before) yield* before(read, changed);
    this.#editor.rules.generate(changed);
    if (!isSameRow(read, changed)) {
      for (const { position, evaluate } of this.#stamped)
        if (!assigned.includes(position)) changed[position] = evaluate(changed);
      this.#complete(changed, 'UPDATE');
      if (this.#editor.collision(changed, read)) this.#blocked.push([read, changed]);
      else yield* this.#editor.update(read, changed);
    }
    if (after) yield* after(read, changed);
  }

  *delete(read: Row): Pausing {
    const { before, after } = this.#triggers.delete ?? {};
    const row = this.#editor.current(read);
    if (!row) return;
    if (before) yield* before(row, undefined);
    yield* this.#editor.delete(row);
    if (after) yield* after(row, undefined);
  }

  *finish(): Pausing {
    const left: [Row, Row][] = [];
    // Backwards, since `SET id = id + 1` frees each key from the top.
    for (const [before, after] of this.#blocked.splice(0).reverse()) {
      if (this.#editor.collision(after, before)) left.push([before, after]);
      else yield* this.#editor.update(before, after);
    }
    if (left.length === 0) return;
    // The rest swap their keys. They are taken out and put back, unless other rows refer to those very keys.
    const { database, table } = this.#target;
    const referenced = (database.foreignKeys?.() ?? []).flatMap((key) =>
      sameName(key.parentTable, table.name) ? key.parentColumns : [],
    );
    const isRekeyed = ([before, after]: [Row, Row]): boolean =>
      this.columns.some(
        ({ name }, at) => referenced.some((other) => sameName(other, name)) && !isSameRow([before[at]], [after[at]]),
      );
    for (const [before, after] of left.filter(isRekeyed)) this.#refuseDuplicate(after, before);
    for (const [before] of left) this.#writer?.delete(before);
    for (const [, after] of left) {
      this.#refuseDuplicate(after);
      this.#editor.insert(after);
    }
  }
}
