import {
  type Column,
  type ForeignKeyEnd,
  findColumn,
  log,
  type RootValue,
  readCommit,
  type Table,
  virtualColumnFiller,
} from '@rowhouse/history';
import { describeType } from '@rowhouse/values';
import { createTableStatement, sqlCompiler } from '@rowhouse/versioned-sql';
import { PlatformError } from '../errors.ts';
import {
  type Cell,
  DEFAULT_CELL_LENGTH,
  keyText,
  PAGE_CHARACTERS,
  rowAt,
  rowFormatter,
  storedColumns,
  truncate,
} from './cells.ts';
import { type CommitInfo, commitInfo } from './history.ts';
import { type AtCommit, rootAt, tableIn, withStore } from './open.ts';

const isUserTable = (name: string): boolean => !/^dolt_/i.test(name);

function visibleColumns({ schema }: Table): number[] {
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

function describeColumns(table: Table) {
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

export function readRows(input: AtCommit & { table: string; offset: number; limit: number }) {
  return withStore(input, (store) => {
    const { table } = tableIn(rootAt(store, input.commit), input.table);
    const format = rowFormatter(table, visibleColumns(table));
    const fill = virtualColumnFiller(table.schema, sqlCompiler);
    const { codec } = table;
    // The tree counts entries, and an entry of a table without a key may stand for many rows.
    const cursor = table.rows.scanFrom(codec.keyless ? 0 : input.offset);
    let toPass = codec.keyless ? input.offset : 0;
    const rows: { key: string; cells: Cell[]; truncated: number[] }[] = [];
    for (let size = 0; rows.length < input.limit && size < PAGE_CHARACTERS && cursor.next(); ) {
      const copies = codec.countOf(cursor.valueBytes, cursor.valueStart);
      const wanted = Math.min(copies - toPass, input.limit - rows.length);
      toPass = Math.max(0, toPass - copies);
      if (wanted <= 0) continue;
      const cells = format(fill(codec.decode(cursor.key(), cursor.value(), store)));
      const { truncated, characters } = truncate([cells], DEFAULT_CELL_LENGTH);
      rows.push(...new Array(wanted).fill({ key: keyText(cursor.key()), cells, truncated }));
      size += characters * wanted;
    }
    return { columns: describeColumns(table), rows, total: table.rowCount };
  });
}

export interface RowRevision {
  readonly commit: CommitInfo;
  readonly before: Cell[] | null;
  readonly after: Cell[] | null;
  readonly changed: number[];
}

/** The commits in which a row, or one cell of it, differs from how every parent had it. Columns are today's, by name. */
export function rowHistory(
  input: AtCommit & { table: string; key: string; column?: string; skip: number; take: number },
) {
  return withStore(input, (store) => {
    const { name, table: newest } = tableIn(rootAt(store, input.commit), input.table);
    const columns = storedColumns(newest).map((at) => newest.schema.columns[at]);
    const watched = columns.findIndex((column) => column.name.toLowerCase() === input.column?.toLowerCase());
    if (input.column && watched < 0)
      throw new PlatformError('VALIDATION_FAILED', `${name} has no column ${input.column}.`);
    const cellsIn = (table: Table | undefined): Cell[] | null => {
      const row = rowAt(table, input.key);
      if (!table || !row) return null;
      const positions = columns.map(({ tag, name }) => {
        const tagged = table.schema.columns.findIndex((column) => column.tag === tag);
        return tagged >= 0 ? tagged : findColumn(table.schema, name);
      });
      return rowFormatter(table, positions)(row);
    };
    const gist = (cells: Cell[] | null): string => JSON.stringify(cells && watched >= 0 ? [cells[watched]] : cells);
    const revisions = log(store, [readCommit(store, input.commit)]).flatMap((commit): RowRevision[] => {
      const [table, ...earlier] = [commit.address, ...commit.parents].map((address) =>
        rootAt(store, address).table(name),
      );
      if (earlier.some((parent) => parent?.address === table?.address)) return [];
      const after = cellsIn(table);
      const befores = earlier.length > 0 ? earlier.map(cellsIn) : [null];
      if (befores.some((before) => gist(before) === gist(after))) return [];
      const [before] = befores;
      const changed = before && after ? [...after.keys()].filter((at) => after[at] !== before[at]) : [];
      truncate([before, after], DEFAULT_CELL_LENGTH);
      return [{ commit: commitInfo(commit), before, after, changed }];
    });
    return {
      columns: columns.map((column) => column.name),
      revisions: revisions.drop(input.skip).take(input.take).toArray(),
    };
  });
}
