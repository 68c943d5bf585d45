import type { StatementContext } from '../engine/statement-context.ts';
import type { Database } from '../source/index.ts';
import { COLUMNS } from './columns.ts';
import {
  CHECK_CONSTRAINTS,
  KEY_COLUMN_USAGE,
  REFERENTIAL_CONSTRAINTS,
  STATISTICS,
  TABLE_CONSTRAINTS,
} from './constraints.ts';
import { type Listing, listingDatabase } from './listing.ts';
import { ACCOUNT_LISTINGS, SCHEMA_PRIVILEGES, TABLE_PRIVILEGES, USER_PRIVILEGES } from './privileges.ts';
import { EVENTS, PARAMETERS, ROUTINES, TRIGGERS } from './programs.ts';
import { ALWAYS_EMPTY, CHARACTER_SETS, COLLATIONS, ENGINES, KEYWORDS, PLUGINS, PROCESSLIST } from './server.ts';
import { PARTITIONS, SCHEMATA, TABLES, VIEWS } from './tables.ts';

const LISTINGS = new Map<string, Listing>([
  ...Object.entries({
    CHARACTER_SETS,
    CHECK_CONSTRAINTS,
    COLLATIONS,
    COLUMNS,
    ENGINES,
    EVENTS,
    KEY_COLUMN_USAGE,
    KEYWORDS,
    PARAMETERS,
    PARTITIONS,
    PLUGINS,
    PROCESSLIST,
    REFERENTIAL_CONSTRAINTS,
    ROUTINES,
    SCHEMA_PRIVILEGES,
    SCHEMATA,
    STATISTICS,
    TABLE_CONSTRAINTS,
    TABLE_PRIVILEGES,
    TABLES,
    TRIGGERS,
    USER_PRIVILEGES,
    VIEWS,
    COLLATION_CHARACTER_SET_APPLICABILITY: { ...COLLATIONS, columns: 'COLLATION_NAME CHARACTER_SET_NAME' },
  }),
  ...Object.entries(ALWAYS_EMPTY).map(([name, columns]): [string, Listing] => [name, { columns, rows: () => [] }]),
]);

/** The engine's own databases. `mysql` is there only where there are accounts. */
export function systemDatabases(withAccounts: boolean): Map<string, (context: StatementContext) => Database> {
  const all = Object.entries({ information_schema: LISTINGS, ...(withAccounts && { mysql: ACCOUNT_LISTINGS }) });
  return new Map(all.map(([name, listings]) => [name, (context) => listingDatabase(name, listings, context)]));
}
