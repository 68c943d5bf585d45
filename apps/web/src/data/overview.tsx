import { History, Network, SquareTerminal, Table2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Contents } from '@/api/generated/schema';
import { useApi } from '@/api/hooks';
import { About, StarAndFork } from '@/database/about';
import { CloneMenu } from '@/database/clone-menu';
import { useDatabase, usePageRef } from '@/database/database-context';
import { PageRefPicker } from '@/database/ref-picker';
import { VisibilityBadge } from '@/databases/database-list';
import { CommitLink } from '@/history/commit-item';
import { UploadButton } from '@/imports/upload-button';
import { plural, splitMessage } from '@/text/format';
import { Avatar } from '@/ui/avatar';
import { LinkButton } from '@/ui/button';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { groupContents } from './data-frame';
import { DocCard } from './doc-card';

/** A database's front page: what a ref holds, and its README. */
export function Overview({ contents }: { readonly contents: Contents }): ReactNode {
  const database = useDatabase();
  const ref = usePageRef();
  const readme = contents.docs.find((name) => name.toLowerCase() === 'readme.md');
  const groups = groupContents(database, ref, contents);
  const columnCounts = new Map(contents.tables.map((table) => [table.name, table.column_count]));
  return (
    <div className="page stack">
      <div className="row wrap section-title">
        <h1>{database.name}</h1>
        <VisibilityBadge visibility={database.visibility} />
        <StarAndFork />
      </div>
      <div className="with-aside">
        <div className="stack">
          <div className="row">
            <PageRefPicker pathTo={(other) => database.path('data', other)} />
            <span className="grow" />
            <LinkButton className="wide-only" icon={Network} href={database.path('diagram', ref)}>
              Diagram
            </LinkButton>
            <LinkButton className="wide-only" icon={SquareTerminal} href={database.path('query', ref)}>
              Query
            </LinkButton>
            <UploadButton />
            <CloneMenu commit={contents.commit_sha} />
          </div>
          <div className="card">
            <LatestCommit sha={contents.commit_sha} />
            {groups.length === 0 && (
              <Empty icon={Table2} title="No tables yet">
                Upload a file, push with dolt, or create one in the SQL console.
              </Empty>
            )}
            <ul className="list">
              {groups
                .flatMap(({ items }) => items)
                .map(({ icon: Icon, label, href, count, note }) => (
                  <li key={`${label} ${href}`}>
                    <Icon className="muted" />
                    <span className="grow truncate">
                      <Link className="plain" href={href}>
                        {label}
                      </Link>
                    </span>
                    {note && <span className="muted small truncate">{note}</span>}
                    {count !== undefined && (
                      <span className="muted small">
                        {plural(count, 'row')}
                        <span className="wide-only"> · {plural(columnCounts.get(label) ?? 0, 'column')}</span>
                      </span>
                    )}
                  </li>
                ))}
            </ul>
          </div>
          <DocCard commit={contents.commit_sha} name={readme ?? 'README.md'} exists={!!readme} />
        </div>
        <About />
      </div>
    </div>
  );
}

function LatestCommit({ sha }: { readonly sha: string }): ReactNode {
  const { at, path } = useDatabase();
  const commit = useApi('getCommit', { ...at, ref: sha }, { immutable: true }).answer?.data;
  return (
    <div className="card-header">
      <div className="row grow">
        {commit && (
          <>
            <Avatar name={commit.author_name} />
            <strong className="truncate wide-only">{commit.author_name}</strong>
            <Link className="plain truncate grow" href={path('compare', sha)}>
              {splitMessage(commit.message).subject}
            </Link>
            <span className="muted small wide-only">
              <CommitLink sha={sha} /> · <Time value={commit.date} />
            </span>
          </>
        )}
      </div>
      <LinkButton compact variant="quiet" icon={History} href={path('commits', usePageRef())}>
        History
      </LinkButton>
    </div>
  );
}
