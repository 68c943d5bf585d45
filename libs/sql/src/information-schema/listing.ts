import { BIGINT, datetime, type Row, type SqlType, type Value, varchar } from '@rowhouse/values';
import type { StatementContext } from '../engine/statement-context.ts';
import { type ColumnSchema, type Database, projectedBatches, type Table } from '../source/index.ts';

/** One row by column name. A column that is left out is NULL. */
export type Facts = Readonly<Record<string, Value | undefined>>;

/** Narrows a listing to what a query or SHOW asks about, so that one table's columns cost one table's look-up. */
export interface Focus {
  readonly context: StatementContext;
  readonly database?: Database;
  readonly table?: string;
}

export interface Listing {
  /** Names, each a string's unless marked `:int`, `:text` or `:time`. `:database` and `:table` mark what a focus narrows. */
  readonly columns: string;
  rows(focus: Focus): Iterable<Facts>;
}

export const NAME_COLLATION = 'utf8mb4_general_ci';
export const CATALOG = 'def';

const TYPES: Readonly<Record<string, SqlType>> = {
  int: BIGINT,
  time: datetime(),
  text: { kind: 'text', size: 'long', collation: NAME_COLLATION },
};

export const yesOrNo = (fact: boolean): string => (fact ? 'YES' : 'NO');

function marks(listing: Listing): string[][] {
  return listing.columns
    .trim()
    .split(/\s+/)
    .map((column) => column.split(':'));
}

export function columnsOf(listing: Listing): ColumnSchema[] {
  return marks(listing).map(([name, mark]) => ({
    name,
    type: TYPES[mark] ?? varchar(255, NAME_COLLATION),
    nullable: true,
  }));
}

export function listingTable(name: string, listing: Listing, context: StatementContext): Table {
  const columns = columnsOf(listing);
  const [databaseAt, tableAt] = ['database', 'table'].map((wanted) =>
    marks(listing).findIndex(([, mark]) => mark === wanted),
  );
  function* rows(equalities: ReadonlyMap<number, Value> | undefined): Generator<Row> {
    const [databaseName, table] = [databaseAt, tableAt]
      .map((at) => equalities?.get(at))
      .map((value) => (typeof value === 'string' ? value : undefined));
    let database: Database | undefined;
    if (databaseName !== undefined) {
      const visible = context.catalog.isSystemDatabase(databaseName) || context.access?.sees(databaseName) !== false;
      database = visible ? context.catalog.findDatabase(databaseName) : undefined;
      if (!database) return;
    }
    for (const facts of listing.rows({ context, database, table }))
      yield columns.map((column) => facts[column.name] ?? null);
  }
  return {
    name,
    schema: { columns, indexes: [], checks: [], collation: NAME_COLLATION },
    filterColumns: [databaseAt, tableAt].filter((at) => at >= 0),
    isCurrent: () => true,
    // Read whole, so that the rows agree with each other however slowly they are consumed.
    prepareScan: (shape) => (bounds) => projectedBatches([...rows(bounds.equalities)], shape.columns),
  };
}

/** One of the engine's own read-only databases. */
export function listingDatabase(
  name: string,
  listings: ReadonlyMap<string, Listing>,
  context: StatementContext,
): Database {
  return {
    name,
    collation: () => NAME_COLLATION,
    tableNames: () => [...listings.keys()].sort(),
    table(wanted) {
      const found = [wanted.toUpperCase(), wanted.toLowerCase()].find((key) => listings.has(key));
      return found === undefined ? undefined : listingTable(found, listings.get(found) as Listing, context);
    },
  };
}
