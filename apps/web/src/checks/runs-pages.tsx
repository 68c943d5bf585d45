'use client';

import { ListChecks, Play } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { call } from '@/api/client';
import type { CheckRun } from '@/api/generated/schema';
import { useApi, useList } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { RefField } from '@/database/ref-picker';
import { CommitLink } from '@/history/commit-item';
import { Status } from '@/pulls/status';
import { useRoutePart } from '@/shell/use-route-part';
import { StateIcon } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { DialogButton } from '@/ui/dialog';
import type { FormValues } from '@/ui/form';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { Results } from './results';
import { isUnfinished, runLooks } from './run-looks';

const titleOf = ({ event, branch, pull_number }: CheckRun): string =>
  event === 'pull_request'
    ? `Pull request #${pull_number} into ${branch}`
    : event === 'push'
      ? `Push to ${branch}`
      : `Run on ${branch}`;

export function NoChecks({ title }: { readonly title: string }): ReactNode {
  return (
    <Empty icon={ListChecks} title={title}>
      Add rows to <code>dolt_tests</code>, or push a workflow from <code>dolt ci import</code>. They run on each push,
      and on each pull request’s merge result.
    </Empty>
  );
}

function Facts({ run }: { readonly run: CheckRun }): ReactNode {
  const { path } = useDatabase();
  return (
    <>
      {run.pull_number ? (
        <Link href={path('pulls', run.pull_number)}>#{run.pull_number}</Link>
      ) : (
        <CommitLink sha={run.head_commit_sha} />
      )}
      <Time value={run.created_at} />
    </>
  );
}

export function CheckRunsPage(): ReactNode {
  const { at, path, canWrite } = useDatabase();
  const router = useRouter();
  async function start({ text }: FormValues): Promise<void> {
    router.push(path('checks', (await call('runChecks', at, { branch: text('branch') })).data.id));
  }
  return (
    <div className="page stack">
      <div className="row">
        <h1 className="grow">Checks</h1>
        {canWrite && (
          <DialogButton icon={Play} label="Run checks" submit="Run" onSubmit={start}>
            <RefField label="Branch" name="branch" branchesOnly />
          </DialogButton>
        )}
      </div>
      <div className="card">
        <LoadedList resource={useList('listCheckRuns', at)} empty={<NoChecks title="No checks have run yet" />}>
          {(run) => (
            <li key={run.id}>
              <StateIcon {...runLooks[run.status]} />
              <div className="grow">
                <Link className="list-title" href={path('checks', run.id)}>
                  {titleOf(run)}
                </Link>
                <div className="meta">{run.message}</div>
              </div>
              <div className="meta">
                <Facts run={run} />
              </div>
            </li>
          )}
        </LoadedList>
      </div>
    </div>
  );
}

export function CheckRunPage(): ReactNode {
  const { at, path } = useDatabase();
  const run = useApi(
    'getCheckRun',
    { ...at, id: Number(useRoutePart('run')) },
    { refreshInterval: (latest) => (isUnfinished(latest?.data) ? 1500 : 0) },
  );
  return (
    <div className="page stack">
      <Loaded resource={run}>
        {({ data }) => (
          <>
            <div className="row">
              <h1 className="grow">{titleOf(data)}</h1>
              <LinkButton icon={ListChecks} href={path('checks')}>
                All runs
              </LinkButton>
            </div>
            <section className="card" aria-label="Verdict" aria-live="polite">
              <Status look={runLooks[data.status]}>
                <p className="muted">{data.message}</p>
              </Status>
              <div className="card-footer">
                <Facts run={data} />
              </div>
            </section>
            <Results results={data.results} branch={data.branch} />
          </>
        )}
      </Loaded>
    </div>
  );
}
