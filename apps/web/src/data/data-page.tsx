'use client';

import { useRouter } from 'next/navigation';
import { type ReactNode, useEffect } from 'react';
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

  const contents = useApi('getContents', { ...database.at, ref });

  // DoltHub's links end in /data/REF/TABLE, and a ref may hold slashes too.
  const [, shorter, last] = (contents.error?.status === 404 && !table && /^(.+)\/([^/]+)$/.exec(ref)) || [];
  const outer = useApi('getContents', shorter ? { ...database.at, ref: shorter } : null).answer?.data;
  const meant =
    shorter && last && outer?.tables.some(({ name }) => name === last) && tablePath(database, shorter, last);
  const router = useRouter();
  useEffect(() => void (meant && router.replace(meant)), [meant, router]);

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

  return <Loaded resource={contents}>{({ data }) => show(data)}</Loaded>;
}
