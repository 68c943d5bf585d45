import { type Column, type ForeignKeyEnd, findColumn, type RootValue, type Table } from '@rowhouse/history';
import { describeType } from '@rowhouse/values';
import { createTableStatement } from '@rowhouse/versioned-sql';
import { rowFormatter } from './cells.ts';
import { type AtCommit, rootAt, tableIn, withStore } from './open.ts';
import { programsIn } from './programs.ts';

const isUserTable = (name: string): boolean => !/^dolt_/i.test(name);

export function visibleColumns({ schema }: Table): number[] {
  return schema.columns.flatMap((column, at) => (column.systemHidden ? [] : [at]));
}

/** The named columns of one of Dolt's small system tables, which may not exist yet. */
function systemRows(root: RootValue, name: string, ...columns: string[]): string[][] {
  const table = root.table(name);
  if (!table) return [];
  const format = rowFormatter(
    table,
    columns.map((column) => findColumn(table.schema, column)),
  );
  const rows: string[][] = [];
  for (const cursor = table.rows.scan(); cursor.next(); ) {
    rows.push(format(table.codec.decode(cursor.key(), cursor.value(), table.store)).map((cell) => cell ?? ''));
  }
  return rows;
}

export function userTables(root: RootValue): [name: string, table: Table][] {
  return root.tableNames.filter(isUserTable).map((name) => [name, root.table(name) as Table]);
}

export function readContents(input: AtCommit) {
  return withStore(input, (store) => {
    const root = rootAt(store, input.commit);
    const objects = systemRows(root, 'dolt_schemas', 'type', 'name', 'fragment');
    const queries = systemRows(root, 'dolt_query_catalog', 'name', 'query', 'description');
    return {
      tables: userTables(root).map(([name, table]) => ({
        name,
        rowCount: table.rowCount,
        columnCount: visibleColumns(table).length,
      })),
      views: objects.filter(([type]) => type === 'view').map(([, name, definition]) => ({ name, definition })),
      routines: programsIn(root),
      docs: systemRows(root, 'dolt_docs', 'doc_name').flat(),
      savedQueries: queries.map(([name, query, description]) => ({ name, query, description })),
    };
  });
}

export function readDoc(input: AtCommit & { name: string }): Promise<{ name: string; text: string } | undefined> {
  return withStore(input, (store) => {
    const docs = systemRows(rootAt(store, input.commit), 'dolt_docs', 'doc_name', 'doc_text');
    const doc =
      docs.find(([name]) => name === input.name) ??
      docs.find(([name]) => name.toLowerCase() === input.name.toLowerCase());
    return doc && { name: doc[0], text: doc[1] };
  });
}

export function describeColumns(table: Table) {
  return visibleColumns(table).map((at) => {
    const column: Column = table.schema.columns[at];
    return {
      name: column.name,
      type: describeType(column.type),
      isPrimaryKey: table.schema.primaryKey.includes(at),
      nullable: column.nullable,
      autoIncrement: column.autoIncrement,
      default: (!column.generated && column.default) || null,
      generated: column.generated ? column.default : null,
      comment: column.comment,
    };
  });
}

function describeTable(root: RootValue, name: string, table: Table) {
  const { columns, indexes } = table.schema;
  const namesAt = ({ table, tags, columns: declared }: ForeignKeyEnd): string[] =>
    (tags.length > 0 ? tags : declared).map(
      (tag, at) => root.table(table)?.schema.columns.find((column) => column.tag === tag)?.name ?? declared[at],
    );
  return {
    name,
    rowCount: table.rowCount,
    columns: describeColumns(table),
    indexes: indexes.map((index) => ({
      name: index.name,
      unique: index.unique,
      columns: index.columns.map((at) => columns[at].name),
    })),
    foreignKeys: root.foreignKeys
      .filter(({ child }) => child.table === name)
      .map((key) => ({
        name: key.name,
        columns: namesAt(key.child),
        referencedTable: key.parent.table,
        referencedColumns: namesAt(key.parent),
      })),
    createStatement: createTableStatement(root, name) as string,
  };
}

/** Every table of the user's, or just the one named. */
export function describeTables(input: AtCommit & { table?: string }) {
  return withStore(input, (store) => {
    const root = rootAt(store, input.commit);
    if (input.table === undefined) return userTables(root).map(([name, table]) => describeTable(root, name, table));
    const { name, table } = tableIn(root, input.table);
    return [describeTable(root, name, table)];
  });
}
