'use client';

import type { ReactNode } from 'react';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { dialectNamed, withDialectLine } from '@/code/dialects';
import { queryPath } from '@/data/data-paths';
import { useDatabase, usePageRef } from '@/database/database-context';
import { refLabel } from '@/text/format';
import { useAddressQuery } from '@/ui/use-address-query';
import { QueryResultCard } from './query-result';

/** A query's result with nothing around it, for a frame in another site. It offers no way to change anything. */
export function EmbedPage(): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const [query] = useAddressQuery();
  const q = withDialectLine(query.get('q') || 'SHOW TABLES', dialectNamed(query.get('dialect')) ?? 'mysql');
  const result = useApi('getQuery', { ...database.at, ref, q, binary: 'hex' });
  return (
    <div className="stack tight embedded">
      <h1 className="small">
        <a href={queryPath(database, ref, q)} target="_blank" rel="noreferrer">
          {database.owner}/{database.name} at {refLabel(ref)}
        </a>
      </h1>
      <Loaded resource={result}>{({ data }) => <QueryResultCard q={q} result={data} />}</Loaded>
    </div>
  );
}
