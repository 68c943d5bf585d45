'use client';

import type { ReactNode } from 'react';
import type { Contents } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase, usePageRef } from '@/database/database-context';
import { NotFound } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { DataFrame } from './data-frame';
import { routineId, routinePath, tablePath } from './data-paths';
import { Overview } from './overview';
import { RoutineView } from './routine-view';
import { TableView } from './table-view';

export function DataPage(): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const [query] = useAddressQuery();
  const [table, routine] = [query.get('tableName'), query.get('routine')];

  function show(contents: Contents): ReactNode {
    if (!table && !routine) return <Overview contents={contents} />;
    const pathTo = (other: string): string =>
      table ? tablePath(database, other, table) : routinePath(database, other, routine ?? '');
    const found = contents.routines.find((each) => routineId(each) === routine);
    return (
      <DataFrame contents={contents} current={pathTo(ref)} pathTo={pathTo}>
        {table && (
          <TableView key={`${ref} ${contents.commit_sha} ${table}`} commit={contents.commit_sha} table={table} />
        )}
        {!table && (found ? <RoutineView routine={found} /> : <NotFound>{ref} has no such routine.</NotFound>)}
      </DataFrame>
    );
  }

  return <Loaded resource={useApi('getContents', { ...database.at, ref })}>{({ data }) => show(data)}</Loaded>;
}
