import type { ObjectName, StatementContext, Table } from '@rowhouse/sql';
import { refuse } from '../errors.ts';
import { INFORMATION_SCHEMA } from './information-schema.ts';
import { tableOf } from './listing.ts';
import { PG_CATALOG } from './pg-catalog.ts';

export function systemTable({ database, name }: ObjectName, context: StatementContext): Table | undefined {
  const listings =
    database === 'information_schema'
      ? INFORMATION_SCHEMA
      : (database ?? 'pg_catalog') === 'pg_catalog'
        ? PG_CATALOG
        : undefined;
  if (listings && Object.hasOwn(listings, name)) return tableOf(name, listings[name], context);
  return listings && database !== undefined ? refuse(`${database}.${name}`) : undefined;
}
