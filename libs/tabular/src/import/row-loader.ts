import {
  type ColumnSchema,
  PRIMARY_INDEX,
  type PreparedStatement,
  quoteName,
  type ResultSink,
  type Session,
  SqlError,
  storeConverter,
  type Table,
  type TypedValue,
} from '@rowhouse/sql';
import type { Value } from '@rowhouse/values';
import { TabularError } from '../errors.ts';
import type { SourceRow } from '../read/table-file.ts';
import type { CellReader } from './cell-readers.ts';
import { isRequired, primaryKeyOf } from './match-columns.ts';

/** A column of the file, and where it goes. */
export interface Feed {
  readonly position: number;
  readonly column: ColumnSchema;
  readonly reader: CellReader;
}

export interface RowFault {
  readonly row: SourceRow;
  readonly message: string;
  readonly isDuplicate: boolean;
}

const DUPLICATE_KEY = 1062;
/** Errors that are about the statement or the server, which another row would meet as well. */
const NOT_THE_ROW = new Set([1105, 1142, 1235, 1290, 1317, 1927]);
const VALUES_PER_STATEMENT = 2048;
const MAX_STATEMENTS = 32;

/** Writes rows through SQL, so that every default, constraint and trigger applies. Many go in each statement. */
export class RowLoader {
  /** As MySQL counts them: 1 for a new row, 2 for a changed one, and 0 for one that was already so. */
  affectedRows = 0;
  readonly #session: Session;
  readonly #table: Table;
  readonly #feeds: readonly Feed[];
  readonly #upserts: boolean;
  readonly #statements = new Map<string, PreparedStatement>();
  readonly #sink: ResultSink = {
    columns() {},
    rows: () => undefined,
    outcome: ({ affectedRows }) => {
      this.affectedRows += affectedRows;
    },
  };

  constructor(session: Session, table: Table, feeds: readonly Feed[], upserts: boolean) {
    this.#session = session;
    this.#table = table;
    this.#feeds = feeds;
    this.#upserts = upserts;
  }

  /** Gives each row that cannot be written, as it is met. The others are written, unless the caller stops. */
  async *load(rows: readonly SourceRow[]): AsyncGenerator<RowFault> {
    for (let start = 0, end = 0; start < rows.length; start = end) {
      const feeds = this.#feedsOf(rows[start]);
      const limit = this.#needsLookup(feeds) ? 1 : Math.ceil(VALUES_PER_STATEMENT / Math.max(1, feeds.length));
      end = start + 1;
      while (end < Math.min(rows.length, start + limit) && this.#givesJust(rows[end], feeds)) end++;
      const group = rows.slice(start, end);
      // A failed statement changes nothing, so its rows can be tried singly to find those at fault.
      if (group.length > 1 && !(await this.#attempt(group, feeds))) continue;
      for (const row of group) {
        const error = await this.#attempt([row], feeds);
        if (!error) continue;
        const isDuplicate = error instanceof SqlError && error.code === DUPLICATE_KEY;
        yield { row, message: error.message.replace(/ at row 1\b|\.$/g, ''), isDuplicate };
      }
    }
  }

  /** A member that a JSON row leaves out takes its default, or on an update stays as it is. */
  #feedsOf({ cells }: SourceRow): readonly Feed[] {
    return cells.includes(undefined)
      ? this.#feeds.filter(({ position }) => cells[position] !== undefined)
      : this.#feeds;
  }

  #givesJust(row: SourceRow, feeds: readonly Feed[]): boolean {
    const own = this.#feedsOf(row);
    return own === feeds || (own.length === feeds.length && own.every((feed, at) => feed === feeds[at]));
  }

  async #attempt(rows: readonly SourceRow[], feeds: readonly Feed[]): Promise<Error | undefined> {
    try {
      const values: TypedValue[] = [];
      for (const row of rows) for (const feed of feeds) values.push(typedValue(row, feed));
      if (!(this.#needsLookup(feeds) && (await this.#updateByKey(feeds, values))))
        await this.#insert(rows.length, feeds, values);
      return undefined;
    } catch (error) {
      if (error instanceof TabularError || (error instanceof SqlError && !NOT_THE_ROW.has(error.code))) return error;
      throw error;
    }
  }

  /**
   * ON DUPLICATE KEY UPDATE would change whichever row shares any unique key, and would demand every required column
   * even of a row that exists. Where either matters, each row is looked up by its primary key instead.
   */
  #needsLookup(feeds: readonly Feed[]): boolean {
    if (!this.#upserts) return false;
    const { columns, indexes } = this.#table.schema;
    const isOmitted = (column: ColumnSchema): boolean =>
      isRequired(column) && !feeds.some((feed) => feed.column === column);
    return indexes.some(({ name, unique }) => unique && name !== PRIMARY_INDEX) || columns.some(isOmitted);
  }

  /** False if there is no row with this key. */
  async #updateByKey(feeds: readonly Feed[], values: readonly TypedValue[]): Promise<boolean> {
    const session = this.#session;
    const key = primaryKeyOf(this.#table.schema)?.columns.map((at) => this.#table.schema.columns[at]) ?? [];
    const given = key.map((column) => values[feeds.findIndex((feed) => feed.column === column)]);
    if (key.length === 0 || given.some((part) => (part?.value ?? null) === null)) return false;
    const exact = given.map(({ type, value }, at) => ({
      type: key[at].type,
      value: storeConverter({ type, nullable: false }, key[at], session.context, true)(value as NonNullable<Value>),
    }));
    const [table, where] = [quoteName(this.#table.name), key.map(({ name }) => `${quoteName(name)} = ?`).join(' AND ')];
    if ((await session.query(`SELECT 1 FROM ${table} WHERE ${where}`, exact)).rows.length === 0) return false;
    const assignments = feeds.map(({ column }) => `${quoteName(column.name)} = ?`);
    const { affectedRows } = await session.query(`UPDATE ${table} SET ${assignments} WHERE ${where}`, [
      ...values,
      ...exact,
    ]);
    this.affectedRows += 2 * affectedRows;
    return true;
  }

  #insert(count: number, feeds: readonly Feed[], values: readonly TypedValue[]): Promise<void> {
    const key = `${count} ${feeds.map(({ position }) => position)}`;
    let statement = this.#statements.get(key);
    if (!statement) {
      const names = feeds.map(({ column }) => quoteName(column.name));
      const rows = new Array(count).fill(`(${names.map(() => '?')})`);
      const updates = names.map((name) => `${name} = VALUES(${name})`);
      const upsert =
        this.#upserts && names.length > 0 && !this.#needsLookup(feeds) ? ` ON DUPLICATE KEY UPDATE ${updates}` : '';
      statement = this.#session.prepare(
        `INSERT INTO ${quoteName(this.#table.name)} (${names}) VALUES ${rows}${upsert}`,
      );
      if (this.#statements.size === MAX_STATEMENTS) this.#statements.clear();
      this.#statements.set(key, statement);
    }
    return this.#session.run(statement, values, this.#sink);
  }
}

function typedValue({ cells }: SourceRow, { position, column, reader }: Feed): TypedValue {
  const cell = cells[position];
  try {
    return { value: cell === null || cell === undefined ? null : reader.read(cell), type: reader.type };
  } catch (error) {
    throw error instanceof TabularError ? new TabularError(`In column ${column.name}, ${error.message}`) : error;
  }
}
