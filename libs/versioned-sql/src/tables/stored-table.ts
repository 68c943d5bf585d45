import { type Index, type Schema, Table as TableVersion, virtualColumnFiller } from '@rowhouse/history';
import {
  type IndexSchema,
  type KeyRange,
  PRIMARY_INDEX,
  type Scan,
  type ScanShape,
  type Table,
  type TableSchema,
  type TableWriter,
} from '@rowhouse/sql';
import { addIntegers, type Integer } from '@rowhouse/values';
import { refusal, translating } from '../errors.ts';
import type { Scope } from '../session/connection.ts';
import { sqlCompiler } from '../sql-compiler.ts';
import { treeRange } from './key-ranges.ts';
import { compileScan, indexRanges, type TableContent } from './scan.ts';
import { sqlSchemaOf } from './sql-schema.ts';
import { TEST_CHECKS } from './system-schemas.ts';

/** Each range costs two seeks to count, so a long IN list is estimated from its start. */
const COUNTED_RANGES = 16;
const MOST_ENTRIES_COUNTED = 50_000;
const KEPT_BY_DDL = /^dolt_(schemas$|.*_fts_)/;

function contentOf(table: TableVersion): TableContent {
  return { store: table.store, rows: table.rows, index: (index) => table.index(index.name) };
}

/** A table of the working root. A system table such as `dolt_docs` may not be there yet: its first write creates it. */
export class StoredTable implements Table {
  readonly name: string;
  readonly schema: TableSchema;
  readonly #scope: Scope;
  readonly #stored: Schema;
  readonly #schemaAddress: string | undefined;

  constructor(scope: Scope, name: string, definition: TableVersion | Schema) {
    this.name = name;
    this.#scope = scope;
    this.#stored = definition instanceof TableVersion ? definition.schema : definition;
    this.#schemaAddress = definition instanceof TableVersion ? definition.schemaAddress : undefined;
    const schema = sqlSchemaOf(this.#stored);
    this.schema = name === 'dolt_tests' ? { ...schema, checks: TEST_CHECKS } : schema;
  }

  isCurrent(): boolean {
    const scope = this.#scope;
    return (
      !scope.repository.closed && scope.workspace().definitions.table(this.name)?.schemaAddress === this.#schemaAddress
    );
  }

  prepareScan(shape: ScanShape): Scan {
    const scan = compileScan(this.#stored, shape);
    return (bounds) => {
      const workspace = this.#scope.workspace();
      const edits = workspace.pendingEdits(this.name);
      if (edits) return scan(edits, bounds);
      const table = workspace.definitions.table(this.name);
      return table ? scan(contentOf(table), bounds) : [];
    };
  }

  rowCount(): number {
    const workspace = this.#scope.workspace();
    return (workspace.pendingEdits(this.name) ?? workspace.definitions.table(this.name))?.rowCount ?? 0;
  }

  /** Without a primary key, equal rows share an entry, and only reading them all gives their number. */
  roughRowCount(): number | undefined {
    if (this.#stored.primaryKey.length > 0) return undefined;
    const entries = this.#scope.workspace().definitions.table(this.name)?.rows.count ?? 0;
    return entries > MOST_ENTRIES_COUNTED ? entries : undefined;
  }

  estimateRows(index: IndexSchema, ranges: readonly KeyRange[]): number {
    const table = this.#scope.workspace().definitions.table(this.name);
    if (!table || ranges.length === 0) return 0;
    const sample = ranges.slice(0, COUNTED_RANGES);
    const stored = this.#index(index);
    const counts = stored
      ? indexRanges(this.#stored, stored, sample, table.store).map((range) =>
          table.index(stored.name).countRange(range),
        )
      : sample.map((range) => table.rows.countRange(treeRange(table.codec.key, range, table.store)));
    return Math.min(table.rows.count, (counts.reduce((sum, count) => sum + count, 0) * ranges.length) / sample.length);
  }

  nextAutoIncrement(): Integer {
    const workspace = this.#scope.workspace();
    const own = (workspace.pendingEdits(this.name) ?? workspace.definitions.table(this.name))?.autoIncrement ?? 1;
    return workspace.writable ? workspace.repository.counters.peek(this.name, own) : own;
  }

  openWriter(): TableWriter {
    const { name } = this;
    const scope = this.#scope;
    const { counters, store } = scope.repository;
    if (KEPT_BY_DDL.test(name))
      throw refusal(`Table ${name} cannot be written to. Change it through CREATE and DROP statements.`);
    const opened = scope.workspace();
    opened.requireBranch();
    if (opened.definitions.table(name)) translating(() => opened.writer(name));
    // Looked up for each row, since a trigger may call a procedure that commits.
    const writer = () => {
      const workspace = scope.workspace();
      if (this.#schemaAddress === undefined && !workspace.definitions.table(name)) {
        workspace.working = workspace.working.withTable(name, TableVersion.create(store, this.#stored));
      }
      return workspace.writer(name);
    };
    const advance = (next: Integer): void => {
      const edits = writer();
      if (next > edits.autoIncrement) edits.autoIncrement = next;
      counters.raise(name, next);
    };
    return {
      findDuplicate: (index, row) => {
        const stored = this.#index(index);
        const found = stored ? writer().findDuplicate(stored, row) : writer().findRow(row);
        return found && virtualColumnFiller(this.#stored, sqlCompiler)(found);
      },
      insert: (row) => translating(() => writer().insert(row)),
      update: (before, after) => translating(() => writer().update(before, after)),
      delete: (row) => writer().delete(row),
      takeAutoIncrement: () => {
        const taken = counters.peek(name, writer().autoIncrement);
        advance(addIntegers(taken, 1));
        return taken;
      },
      passAutoIncrement: (used) => advance(addIntegers(used, 1)),
    };
  }

  /** Absent for the primary key. */
  #index({ name }: IndexSchema): Index | undefined {
    return name === PRIMARY_INDEX ? undefined : this.#stored.indexes.find((index) => index.name === name);
  }
}
