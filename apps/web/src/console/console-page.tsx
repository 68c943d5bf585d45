'use client';

import type { ReactNode } from 'react';
import { call } from '@/api/client';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { DataFrame } from '@/data/data-frame';
import { queryPath, selectAll } from '@/data/data-paths';
import { useEditableBranch } from '@/data/use-editable-branch';
import { useDatabase, usePageRef } from '@/database/database-context';
import { withQuery } from '@/shell/paths';
import { useAddressQuery } from '@/ui/use-address-query';
import { OpenWorkspaces } from '@/workspaces/open-workspaces';
import { useStartWorkspace } from '@/workspaces/use-start-workspace';
import { WriteOffer } from '@/workspaces/write-offer';
import { QueryRunner } from './query-runner';
import { SaveQueryButton } from './save-query';

export function ConsolePage(): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const branch = useEditableBranch();
  const startWorkspace = useStartWorkspace();
  const [query] = useAddressQuery();
  const contents = useApi('getContents', { ...database.at, ref });
  return (
    <Loaded resource={contents}>
      {({ data }) => (
        <DataFrame
          contents={data}
          pathTo={(other) => withQuery(database.path('query', other), Object.fromEntries(query))}
          tableHref={(table) => queryPath(database, ref, selectAll(table))}
        >
          <div className="stack">
            <h1 className="visually-hidden">SQL console</h1>
            <QueryRunner
              downloadable
              schemaRef={data.commit_sha}
              initial={data.tables.length ? selectAll(data.tables[0].name) : ''}
              read={(script, signal) => call('postQuery', database.at, { ref, ...script, binary: 'hex' }, signal)}
              actions={(text) =>
                branch && <SaveQueryButton branch={branch} query={text} order={data.saved_queries.length + 1} />
              }
              offerWrite={(script) =>
                branch && (
                  <WriteOffer label="Run it in a workspace" onRun={() => startWorkspace(branch, script)}>
                    This statement changes data. A workspace lets you check the result before it reaches {branch}.
                  </WriteOffer>
                )
              }
            />
            {database.canWrite && <OpenWorkspaces />}
          </div>
        </DataFrame>
      )}
    </Loaded>
  );
}
