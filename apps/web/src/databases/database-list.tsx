import { Database, GitPullRequest, HardDrive, Lock, Star } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import type { Params } from '@/api/client';
import type { Visibility } from '@/api/generated/schema';
import { useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { databasePath } from '@/shell/paths';
import { formatBytes, plural } from '@/text/format';
import { AddressSearch, useSearchText } from '@/ui/address-search';
import { Badge } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';

export function VisibilityBadge({ visibility }: { readonly visibility: Visibility }): ReactNode {
  return visibility === 'private' ? <Badge label="Private" icon={Lock} /> : <Badge label="Public" />;
}

export function DatabaseList({
  filter,
  empty,
}: {
  readonly filter: Params<'listDatabases'>;
  readonly empty: string;
}): ReactNode {
  const q = useSearchText();
  const { user } = useSession();
  const databases = useList('listDatabases', { ...filter, q });
  return (
    <div className="stack">
      <div className="row">
        <AddressSearch label="Find a database" />
        {user && (
          <LinkButton variant="primary" href="/profile/new-repository">
            New database
          </LinkButton>
        )}
      </div>
      <div className="card">
        <LoadedList
          resource={databases}
          empty={
            <Empty icon={Database} title={q ? 'No database matches' : 'No databases yet'}>
              {q ? 'Try a shorter part of its name or description.' : empty}
            </Empty>
          }
        >
          {(database) => (
            <li key={`${database.owner}/${database.name}`}>
              <div className="stack tight grow roomy">
                <div className="row wrap">
                  <Database className="muted" />
                  <h2>
                    <Link href={databasePath(database)}>
                      {database.owner}/{database.name}
                    </Link>
                  </h2>
                  <VisibilityBadge visibility={database.visibility} />
                </div>
                {database.description && <p className="muted prose">{database.description}</p>}
                <div className="facts">
                  {database.size_bytes > 0 && (
                    <span>
                      <HardDrive />
                      {formatBytes(database.size_bytes)}
                    </span>
                  )}
                  {database.star_count > 0 && (
                    <span>
                      <Star />
                      {plural(database.star_count, 'star')}
                    </span>
                  )}
                  {database.open_pull_count > 0 && (
                    <Link href={databasePath(database, 'pulls')}>
                      <GitPullRequest />
                      {plural(database.open_pull_count, 'open pull request')}
                    </Link>
                  )}
                  <span>
                    {database.last_write_at ? 'Updated' : 'Created'}{' '}
                    <Time value={database.last_write_at ?? database.created_at} />
                  </span>
                </div>
              </div>
            </li>
          )}
        </LoadedList>
      </div>
    </div>
  );
}
