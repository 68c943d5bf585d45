'use client';

import type { ReactNode } from 'react';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase, usePageRef } from '@/database/database-context';
import { useAddressQuery } from '@/ui/use-address-query';
import { DataFrame } from './data-frame';
import { tablePath } from './data-paths';
import { Overview } from './overview';
import { TableView } from './table-view';

export function DataPage(): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const table = useAddressQuery()[0].get('tableName');
  const contents = useApi('getContents', { ...database.at, ref });
  return (
    <Loaded resource={contents}>
      {({ data }) =>
        table ? (
          <DataFrame contents={data} current={table} pathTo={(other) => tablePath(database, other, table)}>
            <TableView key={`${data.commit_sha} ${table}`} commit={data.commit_sha} table={table} />
          </DataFrame>
        ) : (
          <Overview contents={data} />
        )
      }
    </Loaded>
  );
}
