'use client';

import { GitFork, GitPullRequest } from 'lucide-react';
import type { ReactNode } from 'react';
import { useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { databasePath, withQuery } from '@/shell/paths';
import { Avatar } from '@/ui/avatar';
import { BackLink } from '@/ui/back-link';
import { LinkButton } from '@/ui/button';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { useDatabase } from './database-context';

export function ForksPage(): ReactNode {
  const { at, name, path } = useDatabase();
  return (
    <div className="page medium stack">
      <BackLink href={path()}>{name}</BackLink>
      <h1>Forks</h1>
      <div className="card">
        <LoadedList
          resource={useList('listForks', at)}
          empty={
            <Empty icon={GitFork} title="No forks">
              A fork is someone’s own copy, from which they can open pull requests here.
            </Empty>
          }
        >
          {(fork) => {
            const from = `${fork.owner}/${fork.name}`;
            return (
              <li key={from}>
                <Avatar name={fork.owner} />
                <span className="grow">
                  <Link className="list-title" href={databasePath(fork)}>
                    {from}
                  </Link>
                </span>
                <LinkButton compact icon={GitPullRequest} href={withQuery(path('pulls', 'new'), { from })}>
                  Compare
                </LinkButton>
              </li>
            );
          }}
        </LoadedList>
      </div>
    </div>
  );
}
