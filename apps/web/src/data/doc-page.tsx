'use client';

import type { ReactNode } from 'react';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { useDatabase, usePageRef } from '@/database/database-context';
import { NotFound } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
import { DataFrame } from './data-frame';
import { docPath } from './data-paths';
import { DocCard } from './doc-card';

export function DocPage(): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const name = useAddressQuery()[0].get('docName') ?? 'README.md';
  const contents = useApi('getContents', { ...database.at, ref });
  return (
    <Loaded resource={contents}>
      {({ data }) => (
        <DataFrame
          contents={data}
          current={docPath(database, ref, name)}
          pathTo={(other) => docPath(database, other, name)}
        >
          <div>
            <h1 className="visually-hidden">{name}</h1>
            {data.docs.includes(name) ? (
              <DocCard key={name} commit={data.commit_sha} name={name} exists />
            ) : (
              <NotFound>
                There is no {name} at {ref}.
              </NotFound>
            )}
          </div>
        </DataFrame>
      )}
    </Loaded>
  );
}
