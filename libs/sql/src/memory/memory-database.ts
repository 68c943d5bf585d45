import { addIntegers, type Integer } from '@rowhouse/values';
import { SqlError } from '../errors.ts';
import {
  columnPosition,
  type Database,
  duplicateEntry,
  type ForeignKeySchema,
  PAUSE,
  type SchemaEditor,
  type StoredObject,
  type StoredObjectKind,
  type Table,
  type TableAlteration,
  type TableSchema,
  type Work,
} from '../source/index.ts';
import { MemoryTable } from './memory-table.ts';
import { TableData } from './table-data.ts';
import type { DatabaseData, Transaction } from './transaction.ts';

const NO_OBJECTS: readonly StoredObject[] = [];
const ROWS_BETWEEN_PAUSES = 1024;

const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export class MemoryDatabase implements Database, SchemaEditor {
  readonly name: string;
  readonly #transaction: Transaction;
  readonly #key: string;

  constructor(transaction: Transaction, name: string) {
    this.name = name;
    this.#transaction = transaction;
    this.#key = name.toLowerCase();
  }

  get #data(): DatabaseData {
    const data = this.#transaction.snapshot.get(this.#key);
    if (!data) throw new SqlError(1049, `Unknown database '${this.name}'`);
    return data;
  }

  #change(changes: Partial<DatabaseData>): void {
    this.#transaction.setDatabase(this.#key, { ...this.#data, ...changes });
  }

  #tableData(name: string): TableData {
    return this.#data.tables.get(name.toLowerCase()) as TableData;
  }

  #replaceTable(name: string, table: TableData | undefined): void {
    const tables = new Map(this.#data.tables);
    tables.delete(name.toLowerCase());
    if (table) tables.set(table.name.toLowerCase(), table);
    this.#change({ tables });
  }

  collation(): string {
    return this.#data.collation;
  }

  tableNames(): string[] {
    return [...this.#data.tables.values()].map((table) => table.name).sort();
  }

  table(name: string): Table | undefined {
    const data = this.#data.tables.get(name.toLowerCase());
    return data && new MemoryTable(this.#transaction, this.#key, data);
  }

  foreignKeys(): readonly ForeignKeySchema[] {
    return this.#data.foreignKeys;
  }

  objects(kind: StoredObjectKind): readonly StoredObject[] {
    return this.#data.objects[kind] ?? NO_OBJECTS;
  }

  edit(): SchemaEditor {
    return this;
  }

  createTable(name: string, schema: TableSchema, nextAutoIncrement: Integer = 1): void {
    this.#replaceTable(name, new TableData(name, schema, { autoIncrement: nextAutoIncrement, rowId: 0 }));
  }

  *alterTable(name: string, { schema, origins, convert, nextAutoIncrement }: TableAlteration): Work {
    const old = this.#tableData(name);
    const counters = { autoIncrement: nextAutoIncrement ?? old.counters.autoIncrement, rowId: 0 };
    const altered = new TableData(old.name, schema, counters);
    const counted = schema.columns.findIndex((column) => column.autoIncrement);
    for (const stored of old.rows()) {
      const before = stored.slice(0, old.schema.columns.length);
      const row = convert?.(before) ?? origins.map((origin) => (origin === undefined ? null : before[origin]));
      for (const index of schema.indexes) {
        if (!index.unique || index.columns.some((column) => row[column] === null)) continue;
        if (altered.findDuplicate(index, row)) throw duplicateEntry(old.name, schema, index, row);
      }
      altered.insert(row);
      const used = (row[counted] ?? 0) as Integer;
      if (used >= counters.autoIncrement) counters.autoIncrement = addIntegers(used, 1);
      if (altered.size % ROWS_BETWEEN_PAUSES === 0) yield PAUSE;
    }
    this.#replaceTable(name, altered);
    this.#renameInForeignKeys(name, old.name, (column) => {
      return schema.columns[origins.indexOf(columnPosition(old.schema, column))]?.name ?? column;
    });
  }

  renameTable(name: string, newName: string): void {
    this.#replaceTable(name, this.#tableData(name).copy(newName));
    this.#renameInForeignKeys(name, newName, (column) => column);
  }

  #renameInForeignKeys(name: string, newName: string, renamed: (column: string) => string): void {
    const foreignKeys = this.foreignKeys().map((key) => ({
      ...key,
      ...(sameName(key.table, name) && { table: newName, columns: key.columns.map(renamed) }),
      ...(sameName(key.parentTable, name) && { parentTable: newName, parentColumns: key.parentColumns.map(renamed) }),
    }));
    this.#change({ foreignKeys });
  }

  truncateTable(name: string): void {
    const table = this.#tableData(name);
    this.createTable(table.name, table.schema);
  }

  dropTable(name: string): void {
    this.#replaceTable(name, undefined);
    this.#change({ foreignKeys: this.foreignKeys().filter((key) => !sameName(key.table, name)) });
  }

  addForeignKey(key: ForeignKeySchema): void {
    this.#change({ foreignKeys: [...this.foreignKeys(), key] });
  }

  dropForeignKey(table: string, name: string): void {
    const kept = this.foreignKeys().filter((key) => !(sameName(key.table, table) && sameName(key.name, name)));
    this.#change({ foreignKeys: kept });
  }

  putObject(object: StoredObject): void {
    this.dropObject(object.kind, object.name);
    this.#change({ objects: { ...this.#data.objects, [object.kind]: [...this.objects(object.kind), object] } });
  }

  dropObject(kind: StoredObjectKind, name: string): void {
    const kept = this.objects(kind).filter((object) => !sameName(object.name, name));
    this.#change({ objects: { ...this.#data.objects, [kind]: kept } });
  }

  setCollation(collation: string): void {
    this.#change({ collation });
  }
}
