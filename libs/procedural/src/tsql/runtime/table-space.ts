import type { Database, StatementContext, TableSchema } from '@rowhouse/sql';
import { editorOf, MemorySession, type SharedState, sizeOfRow } from '@rowhouse/sql/extension';
import type { Row } from '@rowhouse/values';
import { COLLATION } from '../types/data-type.ts';

const NAME = 'tempdb';

/** Tables in memory that live and end together. Nothing is allocated until one is made. */
export class TableSpace {
  readonly #context: StatementContext;
  readonly #shared: SharedState | undefined;
  #memory: MemorySession | undefined;

  constructor(context: StatementContext, shared?: SharedState) {
    this.#context = context;
    this.#shared = shared;
  }

  get memory(): MemorySession {
    this.#memory ??= new MemorySession(this.#context, this.#shared);
    return this.#memory;
  }

  /** Absent while it has never held a table. */
  get database(): Database | undefined {
    return this.#memory || this.#shared ? this.memory.database(NAME) : undefined;
  }

  has(name: string): boolean {
    return this.database?.table(name) !== undefined;
  }

  /** Statements compiled for an earlier table of this name stay valid, if the schema is the same object. */
  create(name: string, schema: TableSchema, rows: readonly Row[] = []): void {
    const database = this.database ?? this.memory.addDatabase(NAME, COLLATION);
    editorOf(database).createTable(name, schema);
    const writer = rows.length > 0 ? database.table(name)?.openWriter?.() : undefined;
    for (const row of rows) writer?.insert(row);
  }

  rowsOf(name: string): Row[] {
    const table = this.database?.table(name);
    return table ? [...table.prepareScan({ columns: [...table.schema.columns.keys()] })({})].flat() : [];
  }

  /** About how many bytes its rows take. */
  measure(): number {
    const names = this.database?.tableNames() ?? [];
    return names.flatMap((name) => this.rowsOf(name)).reduce((bytes, row) => bytes + sizeOfRow(row), 0);
  }

  /** Drops every table, beyond the reach of a rollback. */
  clear(): void {
    this.#memory?.addDatabase(NAME, COLLATION);
    this.#memory?.commit();
  }
}
