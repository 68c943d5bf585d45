import { isDeepStrictEqual } from 'node:util';
import type { ObjectName, Query, ResultColumn, StatementContext } from '@rowhouse/sql';
import { compileSubordinateQuery } from '@rowhouse/sql/extension';
import type { Library } from '../catalog/library.ts';
import { TsqlError } from '../errors.ts';
import type { Action } from '../runtime/steps.ts';
import { isForeign, LONG_TEXT, storedType, typeOf } from '../types/data-type.ts';
import { changing } from './changing.ts';
import { create } from './definitions.ts';
import { identityOf } from './identity.ts';
import { insertQuery } from './insert.ts';
import type { TableDefinition, WrittenColumn } from './table-definition.ts';

function columnFor(
  { name, type, nullable, origin }: ResultColumn,
  inherits: boolean,
  context: StatementContext,
): WrittenColumn {
  if (name === '')
    throw new TsqlError(
      1038,
      'An object or column name is missing or empty. For SELECT INTO statements, verify each column has a name.',
    );
  const given = typeOf(type);
  const source =
    inherits && origin?.autoIncrement
      ? context.catalog.findTable({
          database: origin.database === 'tempdb' ? undefined : origin.database,
          name: origin.table,
        })
      : undefined;
  return {
    name,
    type: isForeign(given) ? LONG_TEXT : storedType(given),
    nullable: nullable || !origin,
    identity: source && identityOf(source.table.schema),
  };
}

/** `identity` is the column that IDENTITY() stands for. The table stays if its rows then fail, as in SQL Server. */
export function selectInto(
  table: ObjectName,
  query: Query,
  identity: (WrittenColumn & { readonly position: number }) | undefined,
  library: Library,
): Action {
  // While its columns stay the same, so does the table's schema, and what was compiled for it stays valid.
  let known: TableDefinition | undefined;
  const creating = changing([table], (session) => {
    const selected = compileSubordinateQuery(query, session.context).columns;
    // A column stays an identity if it is selected once, from a single table.
    const inherits =
      query.kind === 'select' &&
      query.from?.kind !== 'join' &&
      !query.groupBy &&
      !identity &&
      selected.filter(({ origin }) => origin?.autoIncrement).length === 1;
    const columns = selected.map((column) => columnFor(column, inherits, session.context));
    const definition = {
      columns: identity ? columns.toSpliced(identity.position, 0, identity) : columns,
      constraints: [],
    };
    const kept = known && isDeepStrictEqual(known, definition) ? known : definition;
    known = kept;
    return () => create(table, kept, session);
  });
  const target = { kind: 'table', ...table, alias: table.name } as const;
  const filling = insertQuery(
    { common: undefined, target, columns: undefined, outputs: [], library, copiesIdentity: !identity },
    query,
  );
  return (session) => {
    const steps = [creating(session), filling(session)];
    return function* run() {
      for (const step of steps) yield* step() ?? [];
    };
  };
}
