import { Activity, GitBranch, GitFork, HardDrive, ListChecks, Package, Star, Tag } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { RequestAccessButton } from '@/access/request-button';
import { useSession } from '@/account/session';
import { call, finished } from '@/api/client';
import { change } from '@/api/hooks';
import { NameFields } from '@/databases/database-fields';
import { WatchMenu } from '@/notifications/watch-menu';
import { databasePath, withQuery } from '@/shell/paths';
import { formatBytes, plural } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { DialogButton } from '@/ui/dialog';
import type { FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { useDatabase } from './database-context';

export function About(): ReactNode {
  const database = useDatabase();
  const { parent, path } = database;
  const facts = [
    { icon: GitBranch, text: plural(database.branch_count, 'branch', 'branches'), href: path('branches') },
    { icon: Tag, text: plural(database.tag_count, 'tag'), href: path('tags') },
    { icon: Package, text: 'Releases', href: path('releases') },
    { icon: ListChecks, text: 'Checks', href: path('checks') },
    { icon: Activity, text: 'Jobs', href: path('jobs') },
    { icon: GitFork, text: 'Forks', href: path('forks') },
    { icon: Star, text: plural(database.star_count, 'star') },
    { icon: HardDrive, text: formatBytes(database.size_bytes) },
  ];
  return (
    <aside className="stack" aria-label="About">
      <h2>About</h2>
      <p className={database.description ? 'prose' : 'muted'}>{database.description || 'No description.'}</p>
      {parent && (
        <p className="muted small">
          Forked from{' '}
          <Link href={databasePath(parent)}>
            {parent.owner}/{parent.name}
          </Link>
          {database.canWrite && (
            <>
              {' · '}
              <Link
                href={withQuery(path('pulls', 'new'), {
                  from: `${parent.owner}/${parent.name}`,
                  head: database.default_branch ?? '',
                })}
              >
                Catch up with it
              </Link>
            </>
          )}
        </p>
      )}
      <ul className="stack tight muted">
        {facts.map(({ icon: Icon, text, href }) => (
          <li key={text} className="row">
            <Icon />
            {href ? (
              <Link className="muted" href={href}>
                {text}
              </Link>
            ) : (
              text
            )}
          </li>
        ))}
      </ul>
      <RequestAccessButton />
    </aside>
  );
}

export function StarAndFork(): ReactNode {
  const { at, name, starred } = useDatabase();
  const router = useRouter();
  async function fork({ text }: FormValues): Promise<void> {
    const wanted = { owner: text('owner'), name: text('name') };
    const result = await finished(await call('createFork', at, wanted));
    router.push(databasePath(result?.database ?? wanted));
  }
  return (
    useSession().user && (
      <div className="row push">
        <WatchMenu />
        <DialogButton compact icon={GitFork} label="Fork" title={`Fork ${name}`} submit="Create fork" onSubmit={fork}>
          <p className="muted">A fork is your own copy, from which you can open pull requests here.</p>
          <NameFields name={name} />
        </DialogButton>
        <ActionButton compact aria-pressed={starred} action={() => change(starred ? 'unstar' : 'star', at)}>
          <Star fill={starred ? 'currentColor' : 'none'} />
          {starred ? 'Starred' : 'Star'}
        </ActionButton>
      </div>
    )
  );
}
