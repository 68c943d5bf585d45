'use client';

import { CircleDot, GitBranch, GitPullRequest, History, Settings, SquareTerminal, Table2 } from 'lucide-react';
import { usePathname, useSelectedLayoutSegment } from 'next/navigation';
import { type ReactNode, useEffect, useEffectEvent } from 'react';
import { useApi } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { MissingPage } from '@/shell/missing-page';
import { useRoutePart } from '@/shell/use-route-part';
import { Tabs } from '@/ui/navigation';
import { DatabaseContext, useDatabase } from './database-context';
import { EmptyDatabase } from './empty-database';

const SECTIONS_WITHOUT_DATA = ['settings', 'webhooks', 'issues', 'jobs', 'upload'];

export function DatabaseLayout({ children }: { readonly children: ReactNode }): ReactNode {
  const section = useSelectedLayoutSegment() ?? 'data';
  const database = useApi('getDatabase', { owner: useRoutePart('owner'), database: useRoutePart('database') });
  // The layout outlives its pages, and its counts and roles must not go stale with it.
  const path = usePathname();
  const recheck = useEffectEvent((_: string) => database.answer && !database.checking && database.reload());
  useEffect(() => void recheck(path), [path]);

  if (database.error?.status === 404) return <MissingPage />;
  return (
    <Loaded resource={database}>
      {({ data }) => (
        <DatabaseContext value={data}>
          <DatabaseTabs section={section} />
          {data.default_branch || SECTIONS_WITHOUT_DATA.includes(section) ? children : <EmptyDatabase />}
        </DatabaseContext>
      )}
    </Loaded>
  );
}

function DatabaseTabs({ section }: { readonly section: string }): ReactNode {
  const database = useDatabase();
  // Someone reading a branch expects the other tabs to show that branch too.
  const ref = useRoutePart('ref');
  const withRef = (page: string): string => (ref ? database.path(page, ref) : database.path(page));
  const tabs = [
    {
      label: 'Data',
      icon: Table2,
      href: ref ? withRef('data') : database.path(),
      sections: ['data', 'doc', 'diagram', 'upload', 'forks', 'jobs'],
    },
    { label: 'SQL', icon: SquareTerminal, href: withRef('query'), sections: ['query', 'workspaces'] },
    {
      label: 'Pull requests',
      icon: GitPullRequest,
      href: database.path('pulls'),
      count: database.open_pull_count,
      sections: ['pulls'],
    },
    {
      label: 'Issues',
      icon: CircleDot,
      href: database.path('issues'),
      count: database.open_issue_count,
      sections: ['issues'],
    },
    { label: 'Commits', icon: History, href: withRef('commits'), sections: ['commits', 'compare', 'checks'] },
    { label: 'Branches', icon: GitBranch, href: database.path('branches'), sections: ['branches', 'tags', 'releases'] },
    ...(database.role === 'admin'
      ? [{ label: 'Settings', icon: Settings, href: database.path('settings'), sections: ['settings', 'webhooks'] }]
      : []),
  ];
  return (
    <div className="database-tabs">
      <Tabs label="Database" tabs={tabs.map((tab) => ({ ...tab, current: tab.sections.includes(section) }))} />
    </div>
  );
}
