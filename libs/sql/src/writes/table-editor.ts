import { comparatorFor, isSameValue, type Row, type Value } from '@rowhouse/values';
import type { FoundTable } from '../engine/catalog.ts';
import type { RowEvent, RowTriggers } from '../engine/row-triggers.ts';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import { storeConverter } from '../expressions/index.ts';
import { parseTriggerHead } from '../parser/parse.ts';
import {
  duplicateEntry,
  type ForeignKeySchema,
  type IndexSchema,
  PAUSE,
  type Pausing,
  primaryKeyOf,
  type StoredObject,
  type TableSchema,
  type TableWriter,
} from '../source/index.ts';
import { CHECK_VIOLATED, NO_REFERENCED_ROW, OUTSIDE_VIEW, ROW_IS_REFERENCED } from './errors.ts';
import { ForeignKeyEnd } from './foreign-keys.ts';
import { RowRules } from './row-rules.ts';
import { readAhead } from './spool.ts';
import type { WriteTarget } from './write-target.ts';

const DUPLICATE_ENTRY = 1062;
const IGNORABLE: readonly number[] = [
  DUPLICATE_ENTRY,
  OUTSIDE_VIEW,
  CHECK_VIOLATED,
  NO_REFERENCED_ROW,
  ROW_IS_REFERENCED,
];
const DEEPEST_CASCADE = 15;

export interface Collision {
  readonly index: IndexSchema;
  readonly row: Row;
}

/** The tables that cascades have reached in one run of a statement, by name. */
export type Cascades = Map<string, TableEditor>;

/** Changes one table's rows under its constraints. It is compiled with a statement, and opened for each run. */
export class TableEditor {
  readonly target: WriteTarget;
  readonly rules: RowRules;
  /** When present, foreign keys with no action are checked at the statement's end, as standard SQL has it. The caller runs these. */
  deferredChecks: (() => void)[] | undefined;
  /** When present, it is handed each change that a cascade is about to make, to make it, as with triggers around it. */
  aroundCascade: ((editor: TableEditor, before: Row, after: Row | undefined, change: Pausing) => Pausing) | undefined;
  readonly #context: StatementContext;
  readonly #unique: readonly { readonly index: IndexSchema; readonly sameKey: (a: Row, b: Row) => boolean }[];
  readonly #asChild: readonly ForeignKeyEnd[];
  readonly #referencing: readonly ForeignKeySchema[];
  /** Made when first needed in a run, since few runs delete or rekey a parent. */
  #asParent: readonly ForeignKeyEnd[] | undefined;
  #cascades: Cascades = new Map();
  #writer: TableWriter | undefined;

  constructor(target: WriteTarget, context: StatementContext) {
    const { table, database } = target;
    if (!table.openWriter) throw new SqlError(1036, `Table '${table.name}' is read only`);
    this.target = target;
    this.rules = new RowRules(target, context);
    this.#context = context;
    this.#unique = table.schema.indexes
      .filter((index) => index.unique)
      .map((index) => {
        const comparators = index.columns.map((column) => comparatorFor(table.schema.columns[column].type));
        return {
          index,
          sameKey: (a, b) => index.columns.every((column, i) => comparators[i](a[column], b[column]) === 0),
        };
      });

    const allKeys = database.foreignKeys?.();
    context.catalog.dependOn(() => database.foreignKeys?.() === allKeys);
    const keys = context.variable('foreign_key_checks') ? (allKeys ?? []) : [];
    const name = table.name.toLowerCase();
    this.#asChild = keys
      .filter((key) => key.table.toLowerCase() === name)
      .map((key) => new ForeignKeyEnd(key, 'child', target, context));
    this.#referencing = keys.filter((key) => key.parentTable.toLowerCase() === name);
  }

  /** Call while compiling. */
  triggers(event: RowEvent, assigned?: readonly number[]): RowTriggers {
    const { database, table } = this.target;
    const { catalog, server } = this.#context;
    const all = database.objects?.('trigger');
    const routines = database.objects?.('routine');
    catalog.dependOn(() => database.objects?.('trigger') === all && database.objects?.('routine') === routines);
    if (!all?.length && !routines?.length) return {};
    if (server.programs) {
      const triggers = server.programs.triggers(this.target, event, this.#context, assigned);
      this.#context.triggersAsked?.push(triggers);
      return triggers;
    }
    const isOnTable = ({ definition, sqlMode }: StoredObject): boolean =>
      parseTriggerHead(definition, { sqlMode }).table.name.toLowerCase() === table.name.toLowerCase();
    if (all?.some(isOnTable)) throw unsupported('writing to a table with triggers');
    return {};
  }

  open(cascades: Cascades = new Map()): TableWriter {
    this.#context.catalog.checkNotInUse(this.target);
    this.#asParent = undefined;
    this.#cascades = cascades;
    this.#writer = this.target.table.openWriter?.() as TableWriter;
    return this.#writer;
  }

  /** The first stored row that `row` collides with, other than the one that it replaces. */
  collision(row: Row, replaced?: Row): Collision | undefined {
    for (const { index, sameKey } of this.#unique) {
      if (index.columns.some((column) => row[column] === null) || (replaced && sameKey(replaced, row))) continue;
      const found = (this.#writer as TableWriter).findDuplicate(index, row);
      // Under a prefix index, a changed value may still have the replaced row's key.
      if (found && !(replaced && sameKey(replaced, found))) return { index, row: found };
    }
    return undefined;
  }

  refusal({ index }: Collision, row: Row): SqlError {
    return duplicateEntry(this.target.table.name, this.target.table.schema, index, row);
  }

  /** `row` is complete, and collides with nothing. */
  insert(row: Row): void {
    (this.#writer as TableWriter).insert(row);
    // Checked after the write, so that a row may refer to itself.
    for (const end of this.#asChild) this.#checkParent(end, row);
  }

  /** `after` is complete. */
  *update(before: Row, after: Row, depth = 0): Pausing {
    const collision = this.collision(after, before);
    if (collision) throw this.refusal(collision, after);
    (this.#writer as TableWriter).update(before, after);
    for (const end of this.#asChild) {
      if (end.isChanged(before, after)) this.#checkParent(end, after);
    }
    if (this.#referencing.length > 0) yield* this.#carryToChildren(before, after, depth);
  }

  *delete(row: Row, depth = 0): Pausing {
    (this.#writer as TableWriter).delete(row);
    if (this.#referencing.length > 0) yield* this.#carryToChildren(row, undefined, depth);
  }

  /** For IGNORE: a change that breaks a constraint is undone and becomes a warning. Gives whether it was made. */
  *attempt(change: Pausing): Pausing<boolean> {
    const { transaction } = this.#context;
    const mark = this.#asChild.length + this.#referencing.length > 0 ? transaction.mark() : undefined;
    try {
      yield* change;
      return true;
    } catch (error) {
      if (!(error instanceof SqlError && IGNORABLE.includes(error.code))) throw error;
      if (mark) transaction.rollbackTo(mark);
      this.#context.warn(error.code, error.message);
      return false;
    } finally {
      if (mark) transaction.release(mark);
    }
  }

  /** A row that the statement read earlier, as it is now: a cascade may have changed or removed it since. */
  current(row: Row): Row | undefined {
    const { table } = this.target;
    if (!this.#cascades.has(table.name)) return row;
    const primaryKey = primaryKeyOf(table.schema);
    if (primaryKey) return (this.#writer as TableWriter).findDuplicate(primaryKey, row);
    for (const batch of table.prepareScan({ columns: [...row.keys()] })({})) {
      if (batch.some((stored) => isSameRow(stored, row))) return row;
    }
    return undefined;
  }

  #checkParent(end: ForeignKeyEnd, row: Row): void {
    this.#check(
      true,
      () => end.hasMatch(row) === false,
      () => end.violation(NO_REFERENCED_ROW, row),
    );
  }

  #check(mayWait: boolean, isBroken: () => boolean | undefined, violation: () => SqlError): void {
    if (!isBroken()) return;
    if (!mayWait || !this.deferredChecks) throw violation();
    this.deferredChecks.push(() => this.#check(false, isBroken, violation));
  }

  *#carryToChildren(before: Row, after: Row | undefined, depth: number): Pausing {
    this.#asParent ??= this.#referencing.map((key) => new ForeignKeyEnd(key, 'parent', this.target, this.#context));
    for (const end of this.#asParent) {
      if (after && !end.isChanged(before, after)) continue;
      const action = after ? end.key.onUpdate : end.key.onDelete;
      if (action !== 'cascade' && action !== 'set null') {
        this.#check(
          action !== 'restrict',
          () => end.hasMatch(before),
          () => end.violation(ROW_IS_REFERENCED, before),
        );
        continue;
      }
      const newKey = action === 'set null' ? end.own.map(() => null) : after && end.own.map((column) => after[column]);
      for (const children of readAhead(end.matches(before), this.#context)) {
        if (children.length > 0 && depth >= DEEPEST_CASCADE) {
          throw new SqlError(3008, `Foreign key cascade delete/update exceeds max depth of ${DEEPEST_CASCADE}.`);
        }
        if (children.length > 0)
          yield* this.#editorOf(end.other as FoundTable).#follow(
            end,
            children,
            newKey,
            this.target.table.schema,
            depth + 1,
          );
        yield PAUSE;
      }
    }
  }

  #editorOf(target: FoundTable): TableEditor {
    let editor = this.#cascades.get(target.table.name);
    if (!editor) {
      editor = new TableEditor(target, this.#context);
      editor.deferredChecks = this.deferredChecks;
      editor.aroundCascade = this.aroundCascade;
      editor.open(this.#cascades.set(target.table.name, editor));
    }
    return editor;
  }

  /** Gives these children their parent's new key, or without one deletes them. As in MySQL, no trigger fires by itself. */
  *#follow(
    end: ForeignKeyEnd,
    children: readonly Row[],
    newKey: Value[] | undefined,
    parent: TableSchema,
    depth: number,
  ): Pausing {
    const { columns } = this.target.table.schema;
    const key = newKey?.map((value, i) =>
      storeConverter(parent.columns[end.own[i]], columns[end.otherColumns[i]], this.#context)(value),
    );
    for (const read of children) {
      const child = this.#referencing.length > 0 ? this.current(read) : read;
      if (!child) continue;
      if (!key) {
        const deletion = this.delete(child, depth);
        yield* this.aroundCascade?.(this, child, undefined, deletion) ?? deletion;
        continue;
      }
      const changed = [...child];
      for (const [i, column] of end.otherColumns.entries()) changed[column] = key[i];
      this.rules.complete(changed, false);
      const update = this.update(child, changed, depth);
      yield* this.aroundCascade?.(this, child, changed, update) ?? update;
    }
  }
}

export function isSameRow(a: Row, b: Row): boolean {
  return a.every((value, column) => isSameValue(value, b[column]));
}
