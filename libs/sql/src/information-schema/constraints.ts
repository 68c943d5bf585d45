import { sameName } from '../ddl/names.ts';
import { parseStoredExpression, printExpression } from '../parser/index.ts';
import {
  columnPosition,
  type Database,
  type ForeignKeySchema,
  indexedExpression,
  PRIMARY_INDEX,
  type Table,
} from '../source/index.ts';
import { CATALOG, type Facts, type Listing, yesOrNo } from './listing.ts';
import { tablesIn } from './survey.ts';

const CONSTRAINT_COLUMNS = 'CONSTRAINT_CATALOG CONSTRAINT_SCHEMA:database CONSTRAINT_NAME';

export function foreignKeysOf(database: Database, table: Table): ForeignKeySchema[] {
  return (database.foreignKeys?.() ?? [])
    .filter((key) => sameName(key.table, table.name))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

function tableFacts(database: Database, table: Table): Facts {
  return { TABLE_CATALOG: CATALOG, TABLE_SCHEMA: database.name, TABLE_NAME: table.name };
}

function perTable(columns: string, rows: (database: Database, table: Table) => Facts[]): Listing {
  return {
    columns,
    rows: (focus) =>
      tablesIn(focus).flatMap(([database, table]) =>
        rows(database, table).map((facts) => ({
          CONSTRAINT_CATALOG: CATALOG,
          CONSTRAINT_SCHEMA: database.name,
          ...tableFacts(database, table),
          ...facts,
        })),
      ),
  };
}

export function indexFacts(database: Database, table: Table): Facts[] {
  const { columns, indexes } = table.schema;
  return indexes.flatMap((index) =>
    index.columns.map((position, at) => ({
      ...tableFacts(database, table),
      NON_UNIQUE: Number(!index.unique),
      INDEX_SCHEMA: database.name,
      INDEX_NAME: index.name,
      SEQ_IN_INDEX: at + 1,
      COLUMN_NAME: columns[position].ofIndex ? undefined : columns[position].name,
      EXPRESSION: quotedExpression(indexedExpression(columns[position])),
      COLLATION: index.kind ? undefined : 'A',
      CARDINALITY:
        index.unique && at === index.columns.length - 1 ? (table.roughRowCount?.() ?? table.rowCount?.()) : undefined,
      SUB_PART: index.prefixLengths?.[at] || undefined,
      NULLABLE: columns[position].nullable ? 'YES' : '',
      INDEX_TYPE: index.kind?.toUpperCase() ?? 'BTREE',
      COMMENT: '',
      INDEX_COMMENT: index.comment ?? '',
      IS_VISIBLE: 'YES',
    })),
  );
}

export const STATISTICS = perTable(
  `TABLE_CATALOG TABLE_SCHEMA:database TABLE_NAME:table NON_UNIQUE:int INDEX_SCHEMA INDEX_NAME SEQ_IN_INDEX:int COLUMN_NAME
    COLLATION CARDINALITY:int SUB_PART:int PACKED NULLABLE INDEX_TYPE COMMENT INDEX_COMMENT IS_VISIBLE EXPRESSION:text`,
  indexFacts,
);

export const TABLE_CONSTRAINTS = perTable(
  'CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_SCHEMA:database TABLE_NAME:table CONSTRAINT_TYPE ENFORCED',
  (database, table) => {
    const constraint = (name: string, type: string, enforced = true): Facts => ({
      CONSTRAINT_NAME: name,
      CONSTRAINT_TYPE: type,
      ENFORCED: yesOrNo(enforced),
    });
    return [
      ...table.schema.indexes
        .filter((index) => index.unique)
        .map(({ name }) => constraint(name, name === PRIMARY_INDEX ? 'PRIMARY KEY' : 'UNIQUE')),
      ...foreignKeysOf(database, table).map(({ name }) => constraint(name, 'FOREIGN KEY')),
      ...table.schema.checks.map(({ name, enforced }) => constraint(name, 'CHECK', enforced)),
    ];
  },
);

export const KEY_COLUMN_USAGE = perTable(
  `CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_CATALOG TABLE_SCHEMA:database TABLE_NAME:table COLUMN_NAME
    ORDINAL_POSITION:int POSITION_IN_UNIQUE_CONSTRAINT:int REFERENCED_TABLE_SCHEMA REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME`,
  (database, table) => [
    ...indexFacts(database, table)
      .filter((part) => !part.NON_UNIQUE && part.COLUMN_NAME)
      .map((part) => ({ ...part, CONSTRAINT_NAME: part.INDEX_NAME, ORDINAL_POSITION: part.SEQ_IN_INDEX })),
    ...foreignKeysOf(database, table).flatMap((key) =>
      key.columns.map((column, at) => ({
        CONSTRAINT_NAME: key.name,
        COLUMN_NAME: column,
        ORDINAL_POSITION: at + 1,
        POSITION_IN_UNIQUE_CONSTRAINT: at + 1,
        REFERENCED_TABLE_SCHEMA: database.name,
        REFERENCED_TABLE_NAME: key.parentTable,
        REFERENCED_COLUMN_NAME: key.parentColumns[at],
      })),
    ),
  ],
);

function parentIndexName(database: Database, key: ForeignKeySchema): string | undefined {
  const schema = database.table(key.parentTable)?.schema;
  return schema?.indexes.find((index) =>
    key.parentColumns.every((name, at) => index.columns[at] === columnPosition(schema, name)),
  )?.name;
}

export const REFERENTIAL_CONSTRAINTS = perTable(
  `${CONSTRAINT_COLUMNS} UNIQUE_CONSTRAINT_CATALOG UNIQUE_CONSTRAINT_SCHEMA UNIQUE_CONSTRAINT_NAME MATCH_OPTION UPDATE_RULE
    DELETE_RULE TABLE_NAME:table REFERENCED_TABLE_NAME`,
  (database, table) =>
    foreignKeysOf(database, table).map((key) => ({
      CONSTRAINT_NAME: key.name,
      UNIQUE_CONSTRAINT_CATALOG: CATALOG,
      UNIQUE_CONSTRAINT_SCHEMA: database.name,
      UNIQUE_CONSTRAINT_NAME: parentIndexName(database, key),
      MATCH_OPTION: 'NONE',
      UPDATE_RULE: (key.onUpdate ?? 'no action').toUpperCase(),
      DELETE_RULE: (key.onDelete ?? 'no action').toUpperCase(),
      REFERENCED_TABLE_NAME: key.parentTable,
    })),
);

export const CHECK_CONSTRAINTS = perTable(`${CONSTRAINT_COLUMNS} CHECK_CLAUSE:text`, (_, table) =>
  table.schema.checks.map((check) => ({ CONSTRAINT_NAME: check.name, CHECK_CLAUSE: check.expression })),
);

/** MySQL quotes the names that Dolt's format stores bare. */
function quotedExpression(text: string | undefined): string | undefined {
  return text && printExpression(parseStoredExpression(text));
}
