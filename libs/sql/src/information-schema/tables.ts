import { collationOf } from '@rowhouse/values';
import { parseView } from '../parser/parse.ts';
import { keepsRowsApart } from '../writes/writable-view.ts';
import { CATALOG, type Facts, type Listing, yesOrNo } from './listing.ts';
import { databasesIn, objectsIn, tablesIn } from './survey.ts';

/** Nothing runs with its definer's rights, so the caller is named where MySQL names a definer. */
export const clientFacts = (user: string): Facts => ({
  DEFINER: user,
  SECURITY_TYPE: 'INVOKER',
  CHARACTER_SET_CLIENT: 'utf8mb4',
  COLLATION_CONNECTION: 'utf8mb4_0900_bin',
});

export const SCHEMATA: Listing = {
  columns:
    'CATALOG_NAME SCHEMA_NAME:database DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME SQL_PATH DEFAULT_ENCRYPTION',
  rows: (focus) =>
    databasesIn(focus).map((database) => ({
      CATALOG_NAME: CATALOG,
      SCHEMA_NAME: database.name,
      DEFAULT_CHARACTER_SET_NAME: collationOf(database.collation()).charset,
      DEFAULT_COLLATION_NAME: database.collation(),
      DEFAULT_ENCRYPTION: 'NO',
    })),
};

export const TABLES: Listing = {
  columns: `TABLE_CATALOG TABLE_SCHEMA:database TABLE_NAME:table TABLE_TYPE ENGINE VERSION:int ROW_FORMAT TABLE_ROWS:int
    AVG_ROW_LENGTH:int DATA_LENGTH:int MAX_DATA_LENGTH:int INDEX_LENGTH:int DATA_FREE:int AUTO_INCREMENT:int CREATE_TIME:time
    UPDATE_TIME:time CHECK_TIME:time TABLE_COLLATION CHECKSUM:int CREATE_OPTIONS TABLE_COMMENT:text`,
  *rows(focus) {
    for (const [database, table] of tablesIn(focus)) {
      const system = focus.context.catalog.isSystemDatabase(database.name);
      yield {
        TABLE_CATALOG: CATALOG,
        TABLE_SCHEMA: database.name,
        TABLE_NAME: table.name,
        TABLE_TYPE: system ? 'SYSTEM VIEW' : 'BASE TABLE',
        ENGINE: system ? undefined : 'InnoDB',
        VERSION: 10,
        ROW_FORMAT: system ? undefined : 'Dynamic',
        TABLE_ROWS: table.roughRowCount?.() ?? table.rowCount?.(),
        AUTO_INCREMENT: table.schema.columns.some((column) => column.autoIncrement)
          ? table.nextAutoIncrement?.()
          : undefined,
        TABLE_COLLATION: table.schema.collation,
        CREATE_OPTIONS: '',
        TABLE_COMMENT: table.schema.comment ?? '',
      };
    }
    for (const [database, view] of objectsIn(focus, 'view')) {
      yield {
        TABLE_CATALOG: CATALOG,
        TABLE_SCHEMA: database.name,
        TABLE_NAME: view.name,
        TABLE_TYPE: 'VIEW',
        TABLE_COMMENT: 'VIEW',
      };
    }
  },
};

export const VIEWS: Listing = {
  columns: `TABLE_CATALOG TABLE_SCHEMA:database TABLE_NAME:table VIEW_DEFINITION:text CHECK_OPTION IS_UPDATABLE DEFINER
    SECURITY_TYPE CHARACTER_SET_CLIENT COLLATION_CONNECTION`,
  rows: (focus) =>
    objectsIn(focus, 'view').map(([database, view]) => {
      const { query, queryText, checkOption, security = 'definer' } = parseView(view);
      return {
        TABLE_CATALOG: CATALOG,
        TABLE_SCHEMA: database.name,
        TABLE_NAME: view.name,
        VIEW_DEFINITION: queryText,
        CHECK_OPTION: checkOption?.toUpperCase() ?? 'NONE',
        IS_UPDATABLE: yesOrNo(keepsRowsApart(query) && query.from?.kind !== 'derived'),
        ...clientFacts(focus.context.currentUser),
        SECURITY_TYPE: security.toUpperCase(),
      };
    }),
};

/** No table is partitioned, and MySQL gives each such table one row. */
export const PARTITIONS: Listing = {
  columns: `TABLE_CATALOG TABLE_SCHEMA:database TABLE_NAME:table PARTITION_NAME SUBPARTITION_NAME PARTITION_ORDINAL_POSITION:int
    SUBPARTITION_ORDINAL_POSITION:int PARTITION_METHOD SUBPARTITION_METHOD PARTITION_EXPRESSION SUBPARTITION_EXPRESSION
    PARTITION_DESCRIPTION TABLE_ROWS:int AVG_ROW_LENGTH:int DATA_LENGTH:int MAX_DATA_LENGTH:int INDEX_LENGTH:int DATA_FREE:int
    CREATE_TIME:time UPDATE_TIME:time CHECK_TIME:time CHECKSUM:int PARTITION_COMMENT NODEGROUP TABLESPACE_NAME`,
  rows: (focus) => [...TABLES.rows(focus)].filter((table) => table.TABLE_TYPE === 'BASE TABLE'),
};
