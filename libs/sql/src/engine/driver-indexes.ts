import type { Database, ExternalIndex, IndexDriver, Table } from '../source/index.ts';

function withIndexes(table: Table, list: () => readonly ExternalIndex[]): Table {
  const external = list();
  const find = (name: string | undefined) => external.find(({ schema }) => schema.name === name);
  return {
    name: table.name,
    schema: { ...table.schema, indexes: [...table.schema.indexes, ...external.map(({ schema }) => schema)] },
    filterColumns: table.filterColumns,
    isCurrent() {
      const now = list();
      return (
        table.isCurrent?.() === true &&
        now.length === external.length &&
        now.every((index, at) => index === external[at])
      );
    },
    prepareScan: (shape) => (find(shape.index?.name) ?? table).prepareScan(shape),
    roughRowCount: table.roughRowCount?.bind(table),
    rowCount: table.rowCount?.bind(table),
    // A source can count only within its own indexes.
    estimateRows: external.length === 0 ? table.estimateRows?.bind(table) : undefined,
  };
}

/** The database, with the drivers' indexes added to its read-only tables. */
export function withDriverIndexes(database: Database, drivers: readonly IndexDriver[]): Database {
  return {
    name: database.name,
    collation: () => database.collation(),
    tableNames: () => database.tableNames(),
    table(name) {
      const table = database.table(name);
      if (!table || table.openWriter) return table;
      return withIndexes(table, () => drivers.flatMap((driver) => driver.indexes(database.name, table)));
    },
    foreignKeys: database.foreignKeys?.bind(database),
    objects: database.objects?.bind(database),
    asOf: database.asOf?.bind(database),
    edit: database.edit?.bind(database),
  };
}
