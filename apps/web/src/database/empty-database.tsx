import { BookOpen, Database, LoaderCircle, Upload } from 'lucide-react';
import type { ReactNode } from 'react';
import { call } from '@/api/client';
import { settle, useApi } from '@/api/hooks';
import { VisibilityBadge } from '@/databases/database-list';
import { ActionButton } from '@/ui/action-button';
import { LinkButton } from '@/ui/button';
import { Snippet } from '@/ui/copy';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { loginCommand, pushCommands, startCommands } from './commands';
import { useDatabase } from './database-context';

export function EmptyDatabase(): ReactNode {
  const { at, path, name, visibility, canWrite, clone_url: url } = useDatabase();
  // The layout shares this answer, so the page turns into the data as soon as a push lands.
  useApi('getDatabase', at, { refreshInterval: 3000 });
  return (
    <div className="page medium stack">
      <div className="row">
        <h1>{name}</h1>
        <VisibilityBadge visibility={visibility} />
      </div>
      {canWrite ? (
        <div className="card">
          <div className="card-header">
            <h2>This database is empty. Push to it with dolt</h2>
          </div>
          <div className="card-body stack loose">
            <Step title="Remote URL">
              <Snippet text={url} label="Copy remote URL" />
            </Step>
            <Step title="Sign dolt in, once on each computer">
              <Snippet text={loginCommand(url)} />
              <p className="muted small">
                In a script, put a <Link href="/settings/tokens">token</Link> in <code>DOLT_REMOTE_PASSWORD</code> and
                add <code>--user NAME</code> to the push instead.
              </p>
            </Step>
            <Step title="Then push a database that you have">
              <Snippet text={pushCommands(url)} />
            </Step>
            <Step title="Or start a new one">
              <Snippet text={startCommands(name, url)} />
            </Step>
            <Step title="Or do without dolt">
              <div className="row wrap">
                <LinkButton icon={Upload} href={path('upload')}>
                  Upload a file
                </LinkButton>
                <ActionButton
                  icon={BookOpen}
                  action={() =>
                    settle(
                      call(
                        'putDoc',
                        { ...at, doc: 'README.md' },
                        { branch: 'main', text: `# ${name}\n`, message: 'Add README.md' },
                      ),
                    )
                  }
                >
                  Start with a README
                </ActionButton>
                <span className="muted small">Then create tables in the SQL console.</span>
              </div>
            </Step>
          </div>
          <div className="card-footer">
            <LoaderCircle className="spin" />
            Waiting for the first push
          </div>
        </div>
      ) : (
        <div className="card">
          <Empty icon={Database} title="This database is empty">
            Its tables will appear here after the first push.
          </Empty>
        </div>
      )}
    </div>
  );
}

function Step({ title, children }: { readonly title: string; readonly children: ReactNode }): ReactNode {
  return (
    <section className="stack tight">
      <h3>{title}</h3>
      {children}
    </section>
  );
}
