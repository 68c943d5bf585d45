'use client';

import { Compass, Database, Star } from 'lucide-react';
import type { ReactNode } from 'react';
import { SignedIn, useSession } from '@/account/session';
import { Tabs } from '@/ui/navigation';
import { DatabaseList } from './database-list';

const shelves = {
  all: {
    label: 'All',
    href: '/discover',
    icon: Compass,
    filter: {},
    empty: 'A database here has branches, commits and pull requests, like code. Create one, then push to it with dolt.',
  },
  mine: {
    label: 'Yours',
    href: '/profile',
    icon: Database,
    filter: { mine: true },
    empty: 'Databases that you own or work on appear here.',
  },
  starred: {
    label: 'Starred',
    href: '/profile/starred',
    icon: Star,
    filter: { starred: true },
    empty: 'Star a database to keep it at hand.',
  },
};

export function BrowsePage({ shelf }: { readonly shelf: keyof typeof shelves }): ReactNode {
  const { user } = useSession();
  const { filter, empty } = shelves[shelf];
  const list = (
    <DatabaseList
      filter={filter}
      empty={user === null ? 'There are no public databases. Sign in to see private ones, or to create one.' : empty}
    />
  );
  return (
    <div className="page medium stack">
      <div className="stack tight">
        <h1>Databases</h1>
        <p className="muted">SQL databases with branches, history and pull requests on their rows.</p>
      </div>
      {user && (
        <Tabs
          label="Which databases"
          tabs={Object.entries(shelves).map(([key, tab]) => ({ ...tab, current: key === shelf }))}
        />
      )}
      {shelf === 'all' ? list : <SignedIn>{list}</SignedIn>}
    </div>
  );
}
