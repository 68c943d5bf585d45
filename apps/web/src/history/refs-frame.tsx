import { GitBranch, Package, Tag } from 'lucide-react';
import type { ReactNode } from 'react';
import { useDatabase } from '@/database/database-context';
import { Tabs } from '@/ui/navigation';

/** What the pages of branches, tags and releases share. */
export function RefsFrame({ title, children }: { readonly title: string; readonly children: ReactNode }): ReactNode {
  const { path, branch_count, tag_count } = useDatabase();
  const tabs = [
    { label: 'Branches', icon: GitBranch, href: path('branches'), count: branch_count },
    { label: 'Tags', icon: Tag, href: path('tags'), count: tag_count },
    { label: 'Releases', icon: Package, href: path('releases') },
  ];
  return (
    <div className="page stack">
      <h1 className="visually-hidden">{title}</h1>
      <Tabs label="Kind of ref" tabs={tabs.map((tab) => ({ ...tab, current: tab.label === title }))} />
      {children}
    </div>
  );
}
