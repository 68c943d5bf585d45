import { findColumn, type Table, virtualColumnFiller } from '@rowhouse/history';
import { quoteName, type Session, SqlError } from '@rowhouse/sql';
import type { Row } from '@rowhouse/values';
import { sqlCompiler } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import type { TaskContext } from '../workers/task.ts';
import { type Cell, DEFAULT_CELL_LENGTH, keyText, PAGE_CHARACTERS, rowFormatter, truncate } from './cells.ts';
import { describeColumns, visibleColumns } from './contents.ts';
import { type AtCommit, rootAt, tableIn, withStore } from './open.ts';
import { withSession } from './sql-session.ts';

export interface RowsPage extends AtCommit {
  readonly table: string;
  readonly offset: number;
  readonly limit: number;
}

export interface Selection {
  /** The database's name in SQL. */
  readonly name: string;
  /** A condition in MySQL's SQL. */
  readonly where?: string;
  readonly sort?: string;
  readonly order?: 'asc' | 'desc';
}

/** Gathers rows until it has as many as were asked for, or as much text as a page may hold. */
class Page {
  readonly rows: { key: string; cells: Cell[]; truncated: number[] }[] = [];
  readonly #format: (row: Row) => Cell[];
  readonly #limit: number;
  #characters = 0;

  constructor(table: Table, limit: number) {
    this.#format = rowFormatter(table, visibleColumns(table));
    this.#limit = limit;
  }

  get isFull(): boolean {
    return this.rows.length >= this.#limit || this.#characters >= PAGE_CHARACTERS;
  }

  add(key: Uint8Array, row: Row, copies = 1): void {
    const cells = this.#format(row);
    const { truncated, characters } = truncate([cells], DEFAULT_CELL_LENGTH);
    const listed = { key: keyText(key), cells, truncated };
    for (let left = copies; left > 0 && !this.isFull; left--) {
      this.rows.push(listed);
      this.#characters += characters;
    }
  }
}

/** In key order, straight from the tree, so that a deep page costs what the first does. */
export function readRows(input: RowsPage) {
  return withStore(input, (store) => {
    const { table } = tableIn(rootAt(store, input.commit), input.table);
    const fill = virtualColumnFiller(table.schema, sqlCompiler);
    const { codec } = table;
    const page = new Page(table, input.limit);
    // The tree counts entries, and an entry of a table without a key may stand for many rows.
    const cursor = table.rows.scanFrom(codec.keyless ? 0 : input.offset);
    for (let toPass = codec.keyless ? input.offset : 0; !page.isFull && cursor.next(); ) {
      const copies = codec.countOf(cursor.valueBytes, cursor.valueStart);
      if (copies > toPass)
        page.add(cursor.key(), fill(codec.decode(cursor.key(), cursor.value(), store)), copies - toPass);
      toPass = Math.max(0, toPass - copies);
    }
    return { columns: describeColumns(table), rows: page.rows, total: table.rowCount };
  });
}

/** The key breaks ties, so that pages neither repeat nor skip a row. */
function orderOf({ schema }: Table, { table, sort, order = 'asc' }: RowsPage & Selection): string {
  const sorted = sort === undefined ? [] : [findColumn(schema, sort)];
  if (sorted[0] < 0) {
    const names = schema.columns.map(({ name }) => name).join(', ');
    throw new PlatformError('VALIDATION_FAILED', `${table} has no column ${sort} to sort by. It has ${names}.`);
  }
  const terms = [...new Set([...sorted, ...schema.primaryKey])].map(
    (at) => `${quoteName(schema.columns[at].name)} ${order}`,
  );
  return terms.length > 0 ? `ORDER BY ${terms.join(', ')}` : '';
}

function withSelection<T>(
  input: AtCommit & Selection & { table: string },
  context: TaskContext,
  work: (session: Session, table: Table, source: string) => Promise<T>,
): Promise<T> {
  return withStore(input, (store) => {
    const { name, table } = tableIn(rootAt(store, input.commit), input.table);
    return withSession(store, { name: input.name, revision: input.commit }, context, async (session) => {
      try {
        // Parsed alone first, a condition cannot close the bracket around it and go on as something else.
        if (input.where) session.prepare(`DO ${input.where}`);
        return await work(session, table, `FROM ${quoteName(name)} WHERE (${input.where || 'TRUE'}\n)`);
      } catch (error) {
        if (!(error instanceof SqlError)) throw error;
        throw new PlatformError('VALIDATION_FAILED', `The rows could not be filtered or sorted. ${error.message}`);
      }
    });
  });
}

/** Filtered and sorted by the engine, which uses an index where one fits. */
export function selectRows(input: RowsPage & Selection, context: TaskContext) {
  return withSelection(input, context, async (session, table, source) => {
    const { codec, store, schema } = table;
    const shown = visibleColumns(table);
    const names = shown.map((at) => quoteName(schema.columns[at].name));
    const page = new Page(table, input.limit);
    const sql = `SELECT ${names} ${source} ${orderOf(table, input)} LIMIT ${input.offset}, ${input.limit}`;
    await session.run(session.prepare(sql), [], {
      outcome() {},
      columns() {},
      rows(batch) {
        for (const values of batch) {
          const row: Row = schema.columns.map((_, at) => values[shown.indexOf(at)] ?? null);
          page.add(
            codec.keyless ? codec.keyOfValue(codec.encodeValue(row, store), store) : codec.encodeKey(row, store),
            row,
          );
        }
      },
    });
    return { columns: describeColumns(table), rows: page.rows, total: table.rowCount };
  });
}

export function countRows(input: AtCommit & Selection & { table: string }, context: TaskContext): Promise<number> {
  return withSelection(input, context, async (session, _, source) =>
    Number((await session.query(`SELECT COUNT(*) ${source}`, [])).rows[0][0]),
  );
}
