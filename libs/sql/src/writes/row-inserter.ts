import { type Integer, integerRange, type Row, toInteger, type Value } from '@rowhouse/values';
import type { Outcome } from '../engine/execution.ts';
import type { RowTriggers } from '../engine/row-triggers.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError } from '../errors.ts';
import type { Evaluator } from '../expressions/index.ts';
import { uuidOfKey } from '../functions/uuids.ts';
import { type Pausing, primaryKeyOf, type TableWriter } from '../source/index.ts';
import type { RowUpdater } from './row-updater.ts';
import type { TableEditor } from './table-editor.ts';

export interface InsertOptions {
  /** The columns that each row is given. The others take their defaults. */
  readonly given: readonly number[];
  readonly ignore: boolean;
  readonly replace: boolean;
  readonly onDuplicate?: RowUpdater;
  /** A lone row may not put NULL in a NOT NULL column, even outside strict mode. */
  readonly singleRow?: boolean;
}

const UUID_DEFAULT = /^\((uuid_to_bin\()?uuid\(\)/i;
const NO_EXTRA: Row = [];

/** Adds rows for INSERT, REPLACE and LOAD DATA, and counts them as MySQL does. */
export class RowInserter {
  readonly #editor: TableEditor;
  readonly #options: InsertOptions;
  readonly #context: StatementContext;
  readonly #blank: Row;
  readonly #defaults: readonly { readonly position: number; readonly evaluate: Evaluator }[];
  readonly #counted: number;
  /** A key column that its default fills with a UUID. */
  readonly #uuidKey: number | undefined;
  readonly #triggers: RowTriggers;
  readonly #deleteTriggers: RowTriggers;
  #writer: TableWriter | undefined;
  #increment = 1;
  #firstUuid: Value = null;
  #records = 0;
  #affected = 0;
  #duplicates = 0;
  #firstGenerated: Integer | undefined;
  #lastId: Integer = 0;
  #priorInsertId: Integer = 0;

  constructor(editor: TableEditor, options: InsertOptions, context: StatementContext) {
    const { columns } = editor.target.table.schema;
    this.#editor = editor;
    this.#options = options;
    this.#context = context;
    this.#blank = columns.map(() => null);
    this.#defaults = [...columns.keys()]
      .filter((position) => !options.given.includes(position))
      .map((position) => ({ position, evaluate: editor.rules.defaultOf(position) }));
    this.#counted = columns.findIndex((column) => column.autoIncrement);
    this.#uuidKey = primaryKeyOf(editor.target.table.schema)?.columns.find(
      (position) => !options.given.includes(position) && UUID_DEFAULT.test(columns[position].default ?? ''),
    );
    this.#triggers = editor.triggers('insert');
    this.#deleteTriggers = options.replace ? editor.triggers('delete') : {};
  }

  open(): void {
    this.#writer = this.#editor.open();
    this.#records = this.#affected = this.#duplicates = this.#lastId = 0;
    this.#firstGenerated = undefined;
    this.#firstUuid = null;
    if (this.#counted !== -1) this.#increment = Number(this.#context.variable('auto_increment_increment'));
    this.#priorInsertId = this.#context.lastInsertId;
  }

  get records(): number {
    return this.#records;
  }

  /** Starts the next row. The caller fills in the given columns, then calls `add`. */
  newRow(): Row {
    this.#context.rowNumber = ++this.#records;
    return this.#blank.slice();
  }

  /** `extra` is what ON DUPLICATE KEY UPDATE may read, after the stored row and the refused one. */
  *add(row: Row, extra = NO_EXTRA): Pausing {
    for (const { position, evaluate } of this.#defaults) row[position] = evaluate(row);
    if (this.#triggers.before) {
      if (this.#wantsNumber(row)) row[this.#counted] = this.#context.hasSqlMode('NO_AUTO_VALUE_ON_ZERO') ? null : 0;
      if ((yield* this.#triggers.before(undefined, row)) === 'skip') return;
    }
    const generated = this.#wantsNumber(row) ? this.#takeNumber(row) : undefined;
    const placing = this.#place(row, extra, generated);
    if (!this.#options.ignore) yield* placing;
    else if (!(yield* this.#editor.attempt(placing))) this.#duplicates++;
  }

  #wantsNumber(row: Row): boolean {
    if (this.#counted === -1) return false;
    const value = row[this.#counted];
    return value === null || (value === 0 && !this.#context.hasSqlMode('NO_AUTO_VALUE_ON_ZERO'));
  }

  #takeNumber(row: Row): Integer {
    const writer = this.#writer as TableWriter;
    let number = writer.takeAutoIncrement();
    if (this.#increment > 1) {
      const step = BigInt(this.#increment);
      const offset = BigInt(this.#context.variable('auto_increment_offset') as Integer);
      const behind = ((offset > step ? 1n : offset) - BigInt(number)) % step;
      number = toInteger(BigInt(number) + ((behind + step) % step));
      writer.passAutoIncrement(number);
    }
    const { type } = this.#editor.target.table.schema.columns[this.#counted];
    if (type.kind === 'integer' && number > integerRange(type)[1]) {
      throw new SqlError(1467, 'Failed to read auto-increment value from storage engine');
    }
    row[this.#counted] = number;
    return number;
  }

  *#place(row: Row, extra: Row, generated: Integer | undefined): Pausing {
    const editor = this.#editor;
    const writer = this.#writer as TableWriter;
    const { replace, onDuplicate, ignore, singleRow } = this.#options;
    editor.rules.complete(row, ignore || !singleRow);
    for (let collision = editor.collision(row); collision; collision = editor.collision(row)) {
      if (onDuplicate) {
        const changed = yield* onDuplicate.apply(writer, collision.row, row.concat(extra));
        this.#affected += changed ? 2 : this.#context.options.countFoundRows ? 1 : 0;
        this.#duplicates += changed ? 1 : 0;
        if (changed && this.#counted !== -1) this.#lastId = collision.row[this.#counted] as Integer;
        return;
      }
      if (!replace) throw editor.refusal(collision, row);
      if (this.#deleteTriggers.before) yield* this.#deleteTriggers.before(collision.row, undefined);
      yield* editor.delete(collision.row);
      if (this.#deleteTriggers.after) yield* this.#deleteTriggers.after(collision.row, undefined);
      this.#affected++;
      this.#duplicates++;
    }
    editor.insert(row);
    this.#affected++;
    this.#firstGenerated ??= generated;
    if (this.#uuidKey !== undefined) this.#firstUuid ??= row[this.#uuidKey];
    if (this.#counted !== -1) {
      this.#lastId = row[this.#counted] as Integer;
      if (generated === undefined) writer.passAutoIncrement(this.#lastId);
    }
    if (this.#triggers.after) yield* this.#triggers.after(undefined, row);
  }

  finish(): Outcome {
    const context = this.#context;
    const chosenByStatement = context.lastInsertId === this.#priorInsertId ? undefined : context.lastInsertId;
    context.lastInsertId = this.#firstGenerated ?? context.lastInsertId;
    if (this.#uuidKey !== undefined && this.#firstUuid !== null)
      context.lastInsertUuid = uuidOfKey(
        this.#firstUuid,
        this.#editor.target.table.schema.columns[this.#uuidKey].default,
      );
    const info = `Records: ${this.#records}  Duplicates: ${this.#duplicates}  Warnings: ${context.diagnostics.count}`;
    return {
      kind: 'outcome',
      affectedRows: this.#affected,
      insertId: this.#firstGenerated ?? chosenByStatement ?? this.#lastId,
      info: this.#options.singleRow ? undefined : info,
    };
  }
}
