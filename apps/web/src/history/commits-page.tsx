'use client';

import { Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Commit } from '@/api/generated/schema';
import { useList } from '@/api/hooks';
import { Loaded, ShowMore } from '@/api/loaded';
import { useDatabase, usePageRef } from '@/database/database-context';
import { PageRefPicker } from '@/database/ref-picker';
import { LinkButton } from '@/ui/button';
import { GraphSlice } from './commit-graph';
import { CommitItem } from './commit-item';
import { layOutGraph } from './graph-lanes';

export function CommitsPage(): ReactNode {
  const { at, path } = useDatabase();
  const commits = useList('listCommits', { ...at, ref: usePageRef() });
  return (
    <div className="page stack">
      <div className="row">
        <h1 className="grow">Commits</h1>
        <PageRefPicker pathTo={(ref) => path('commits', ref)} />
      </div>
      <div className="card">
        <Loaded resource={commits}>{({ data }) => <History commits={data} />}</Loaded>
        <ShowMore resource={commits} />
      </div>
    </div>
  );
}

function History({ commits }: { readonly commits: readonly Commit[] }): ReactNode {
  const { path } = useDatabase();
  const graph = layOutGraph(commits);
  const lanes = 1 + graph.reduce((most, row) => Math.max(most, row.lane, ...row.outgoing), 0);
  return (
    <ol className="list with-graph">
      {commits.map((commit, place) => (
        <CommitItem key={commit.sha} commit={commit} lead={<GraphSlice row={graph[place]} lanes={lanes} />}>
          <LinkButton
            compact
            variant="quiet"
            className="square"
            icon={Table2}
            href={path('data', commit.sha)}
            aria-label="Browse the data at this commit"
            title="Browse the data at this commit"
          />
        </CommitItem>
      ))}
    </ol>
  );
}
