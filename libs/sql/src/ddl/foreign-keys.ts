import { isBinary, isText, type SqlType } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { SqlError, unsupported } from '../errors.ts';
import type { ForeignKeyDefinition } from '../parser/index.ts';
import { type Database, type ForeignKeySchema, PRIMARY_INDEX } from '../source/index.ts';
import { keyPart, leadsWith, unusedIndexName } from './indexes.ts';
import { checkName, repeatedName, sameName } from './names.ts';
import { type DraftColumn, TableDraft } from './table-draft.ts';

export function checksForeignKeys(context: StatementContext): boolean {
  return context.variable('foreign_key_checks') === 1;
}

function areCompatible(a: SqlType, b: SqlType): boolean {
  if (isText(a) && isText(b)) return a.collation === b.collation;
  if (a.kind === 'integer' && b.kind === 'integer') return a.bits === b.bits && a.unsigned === b.unsigned;
  if (a.kind === 'decimal' && b.kind === 'decimal') return a.scale === b.scale;
  return a.kind === b.kind || (isBinary(a) && isBinary(b));
}

function checkPair(key: ForeignKeySchema, { schema: child }: DraftColumn, { schema: parent }: DraftColumn): void {
  if (areCompatible(child.type, parent.type)) return;
  throw new SqlError(
    3780,
    `Referencing column '${child.name}' and referenced column '${parent.name}' in foreign key constraint '${key.name}' are incompatible.`,
  );
}

function checkNullable(key: ForeignKeySchema, { schema }: DraftColumn): void {
  if (schema.nullable || (key.onDelete !== 'set null' && key.onUpdate !== 'set null')) return;
  throw new SqlError(
    1830,
    `Column '${schema.name}' cannot be NOT NULL: needed in a foreign key constraint '${key.name}' SET NULL`,
  );
}

const hasIndexOn = (table: TableDraft, columns: readonly DraftColumn[]): boolean =>
  table.indexes.some((index) => leadsWith(index, columns));

/** The foreign keys that a statement adds to one table or drops from it, and those that its other changes must respect. */
export class ForeignKeyDraft {
  readonly added: ForeignKeySchema[] = [];
  readonly dropped: ForeignKeySchema[] = [];
  readonly #draft: TableDraft;
  readonly #database: Database;
  readonly #context: StatementContext;

  constructor(draft: TableDraft, database: Database, context: StatementContext) {
    this.#draft = draft;
    this.#database = database;
    this.#context = context;
  }

  get #kept(): ForeignKeySchema[] {
    return (this.#database.foreignKeys?.() ?? []).filter((key) => !this.dropped.some((gone) => gone.name === key.name));
  }

  find(name: string): ForeignKeySchema | undefined {
    return this.#kept.find((key) => sameName(key.table, this.#draft.name) && sameName(key.name, name));
  }

  #table(name: string): TableDraft | undefined {
    if (sameName(name, this.#draft.name)) return this.#draft;
    const table = this.#database.table(name);
    return table && new TableDraft(table.name, table.schema);
  }

  #nameFor(given: string | undefined): string {
    const taken = [...this.#kept, ...this.added].map((key) => key.name.toLowerCase());
    if (given === undefined) {
      const prefix = `${this.#draft.name.slice(0, 55)}_ibfk_`;
      const numbers = taken.map((name) =>
        name.startsWith(prefix.toLowerCase()) ? Number(name.slice(prefix.length)) || 0 : 0,
      );
      return prefix + (Math.max(0, ...numbers) + 1);
    }
    checkName('constraint', given);
    if (taken.includes(given.toLowerCase()))
      throw new SqlError(1826, `Duplicate foreign key constraint name '${given}'`);
    return given;
  }

  add(definition: ForeignKeyDefinition): void {
    const draft = this.#draft;
    const { onUpdate, onDelete } = definition;
    if (!sameName(definition.parent.database ?? this.#database.name, this.#database.name)) {
      throw unsupported('foreign keys between databases');
    }
    this.#context.catalog.require('REFERENCES', this.#database.name, definition.parent.name);
    const name = this.#nameFor(definition.name);
    const repeated = repeatedName(definition.columns);
    if (repeated) throw new SqlError(1060, `Duplicate column name '${repeated}'`);
    const parts = definition.columns.map((column) => keyPart(draft.keyColumn(column)));
    const columns = parts.map((part) => part.column);
    const parent = this.#table(definition.parent.name);
    if (!parent && checksForeignKeys(this.#context)) {
      throw new SqlError(1824, `Failed to open the referenced table '${definition.parent.name}'`);
    }
    const parentKey = parent?.findIndex(PRIMARY_INDEX)?.parts.map((part) => part.column.schema.name) ?? [];
    const wanted = definition.parentColumns.length > 0 ? definition.parentColumns : parentKey;
    if (wanted.length !== columns.length) {
      throw new SqlError(
        1239,
        `Incorrect foreign key definition for '${name}': Key reference and table reference don't match`,
      );
    }
    if (!hasIndexOn(draft, columns)) {
      const indexName = unusedIndexName(draft, definition.name ?? definition.indexName ?? columns[0].schema.name);
      draft.indexes.push({ name: indexName, parts, unique: false, implicit: true });
    }
    this.added.push({
      name,
      table: draft.name,
      columns: columns.map((column) => column.schema.name),
      parentTable: parent?.name ?? definition.parent.name,
      parentColumns: wanted.map((column) => parent?.findColumn(column)?.schema.name ?? column),
      ...(onUpdate && { onUpdate }),
      ...(onDelete && { onDelete }),
    });
  }

  /** Call once the draft is complete. */
  validate(): void {
    for (const key of this.added) this.#validateNew(key);
    const { name, original } = this.#draft;
    for (const key of this.#kept) {
      if (original.columns.length > 0) this.#validateKept(key);
      // A key that was made while checks were off has been waiting for this table.
      else if (sameName(key.parentTable, name)) this.#validateNew(key);
    }
  }

  #validateNew(key: ForeignKeySchema): void {
    const child = this.#table(key.table);
    const parent = this.#table(key.parentTable);
    const columns = key.columns.flatMap((name) => child?.findColumn(name) ?? []);
    for (const column of columns) {
      checkNullable(key, column);
      if (column.schema.generated?.stored === false) {
        throw new SqlError(
          3733,
          `Foreign key '${key.name}' uses virtual column '${column.schema.name}' which is not supported.`,
        );
      }
    }
    if (!parent) return;
    const missing = (code: number, what: string): SqlError =>
      new SqlError(
        code,
        `Failed to add the foreign key constraint. Missing ${what} for constraint '${key.name}' in the referenced table '${parent.name}'`,
      );
    const parentColumns = key.parentColumns.map((name, at) => {
      const column = parent.findColumn(name);
      if (!column) throw missing(3734, `column '${name}'`);
      if (columns[at]) checkPair(key, columns[at], column);
      return column;
    });
    if (!hasIndexOn(parent, parentColumns)) throw missing(1822, 'index');
  }

  #validateKept(key: ForeignKeySchema): void {
    if (!sameName(key.table, this.#draft.name) && !sameName(key.parentTable, this.#draft.name)) return;
    const columns = this.#keptSide(key, 'child');
    const parentColumns = this.#keptSide(key, 'parent');
    columns.forEach((column, at) => {
      checkNullable(key, column);
      const parent = parentColumns[at];
      if (parent && (this.#wasRetyped(column) || this.#wasRetyped(parent)) && checksForeignKeys(this.#context))
        checkPair(key, column, parent);
    });
  }

  #wasRetyped(column: DraftColumn): boolean {
    const { columns, original } = this.#draft;
    return columns.includes(column) && column.schema.type !== original.columns[column.origin ?? -1]?.type;
  }

  /** The columns at one end of a key, which must still be there and still lead an index. */
  #keptSide(key: ForeignKeySchema, side: 'child' | 'parent'): DraftColumn[] {
    const [table, names] =
      side === 'child' ? [this.#table(key.table), key.columns] : [this.#table(key.parentTable), key.parentColumns];
    const columns = names.flatMap((name) => table?.findOriginalColumn(name) ?? []);
    if (table !== this.#draft) return columns;
    const lost = names.find((name) => !table.findOriginalColumn(name));
    if (lost !== undefined) {
      const message = `Cannot drop column '${lost}': needed in a foreign key constraint '${key.name}'`;
      throw side === 'child' ? new SqlError(1828, message) : new SqlError(1829, `${message} of table '${key.table}'`);
    }
    const needed = table.original.indexes.find((index) =>
      columns.every((column, at) => index.columns[at] === column.origin),
    );
    if (needed && !hasIndexOn(table, columns)) {
      throw new SqlError(1553, `Cannot drop index '${needed.name}': needed in a foreign key constraint`);
    }
    return columns;
  }
}
