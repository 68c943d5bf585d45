'use client';

import { Activity, CircleCheck, CircleDashed, CircleX, Clock } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import type { Operation } from '@/api/generated/schema';
import { change, useApi, useList } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { JobProgress } from '@/imports/job-progress';
import { useRoutePart } from '@/shell/use-route-part';
import { ActionButton } from '@/ui/action-button';
import { Badge, type StateLook } from '@/ui/badge';
import { Link } from '@/ui/link';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { CommitLink } from './commit-item';

const looks: Readonly<Record<Operation['status'], StateLook>> = {
  queued: { label: 'Queued', tone: 'neutral', icon: Clock },
  running: { label: 'Running', tone: 'warning', icon: CircleDashed },
  succeeded: { label: 'Succeeded', tone: 'good', icon: CircleCheck },
  failed: { label: 'Failed', tone: 'bad', icon: CircleX },
};

export function JobsPage(): ReactNode {
  const jobs = useList('listOperations', useDatabase().at);
  return (
    <div className="page stack">
      <h1>Jobs</h1>
      <div className="card">
        <LoadedList
          resource={jobs}
          empty={
            <Empty icon={Activity} title="No jobs yet">
              Merges and other slow work are listed here.
            </Empty>
          }
        >
          {(job) => <JobItem key={job.id} job={job} />}
        </LoadedList>
      </div>
    </div>
  );
}

export function JobPage(): ReactNode {
  const job = useApi(
    'getOperation',
    { operation: useRoutePart('job') },
    { refreshInterval: (latest) => (['queued', 'running'].includes(latest?.data.status) ? 2000 : 0) },
  );
  return (
    <div className="page stack">
      <h1>Job</h1>
      <Loaded resource={job}>
        {({ data }) => (
          <ul className="card list">
            <JobItem job={data} />
          </ul>
        )}
      </Loaded>
    </div>
  );
}

export function JobItem({ job }: { readonly job: Operation }): ReactNode {
  const { path, role } = useDatabase();
  const mayCancel = useSession().user?.username === job.creator || role === 'admin';
  const { pull_id, commit_sha } = job.result ?? {};
  return (
    <li>
      <div className="grow">
        <Link className="list-title" href={path('jobs', job.id.slice(job.id.lastIndexOf('/') + 1))}>
          {job.description}
        </Link>
        <div className="meta">
          <span>
            {job.creator} started it <Time value={job.created_at} />
          </span>
          {pull_id && <Link href={path('pulls', pull_id)}>#{pull_id}</Link>}
          {commit_sha && <CommitLink sha={commit_sha} />}
        </div>
        {job.progress && <JobProgress job={job} />}
        {job.result?.message && <p className="small prose muted">{job.result.message}</p>}
        {job.error && (
          <p className="small prose toned" data-tone="bad">
            {job.error.detail}
          </p>
        )}
      </div>
      {job.cancelable && mayCancel && (
        <ActionButton compact action={() => change('cancelOperation', { operation: job.id })}>
          Cancel
        </ActionButton>
      )}
      <Badge {...looks[job.status]} />
    </li>
  );
}
