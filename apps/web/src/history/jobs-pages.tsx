'use client';

import { Activity, CircleCheck, CircleDashed, CircleX, Clock } from 'lucide-react';
import { Fragment, type ReactNode } from 'react';
import { useSession } from '@/account/session';
import { UserLink } from '@/account/user-link';
import type { Operation } from '@/api/generated/schema';
import { change, useApi, useList } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { JobProgress } from '@/imports/job-progress';
import { databasePath } from '@/shell/paths';
import { useRoutePart } from '@/shell/use-route-part';
import { plural } from '@/text/format';
import { ActionButton } from '@/ui/action-button';
import { BackLink } from '@/ui/back-link';
import { Badge, type StateLook } from '@/ui/badge';
import { Link } from '@/ui/link';
import { Empty, ErrorNotice } from '@/ui/states';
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
    <div className="page medium stack">
      <BackLink href={useDatabase().path('jobs')}>Jobs</BackLink>
      <Loaded resource={job}>{({ data }) => <JobDetails job={data} />}</Loaded>
    </div>
  );
}

function JobDetails({ job }: { readonly job: Operation }): ReactNode {
  const { path } = useDatabase();
  const { pull_id, commit_sha, message, database } = job.result ?? {};
  const seconds = (Date.parse(job.updated_at) - Date.parse(job.created_at)) / 1000;
  const details = {
    'Started by': <UserLink name={job.creator} />,
    Started: <Time value={job.created_at} />,
    Took: !job.cancelable && (seconds < 120 ? `${seconds.toFixed(1)} s` : plural(Math.round(seconds / 60), 'minute')),
    Outcome: message && <span className="prose">{message}</span>,
    Commit: commit_sha && <CommitLink sha={commit_sha} />,
    'Pull request': pull_id && <Link href={path('pulls', pull_id)}>#{pull_id}</Link>,
    Database: database && (
      <Link href={databasePath(database)}>
        {database.owner}/{database.name}
      </Link>
    ),
  };
  return (
    <>
      <div className="row wrap">
        <h1 className="prose">{job.description}</h1>
        <Badge {...looks[job.status]} />
        <CancelButton job={job} />
      </div>
      {job.progress && <JobProgress job={job} />}
      <ErrorNotice error={job.error ? new Error(job.error.detail) : undefined} />
      <dl className="card card-body details">
        {Object.entries(details).map(
          ([term, value]) =>
            value && (
              <Fragment key={term}>
                <dt>{term}</dt>
                <dd>{value}</dd>
              </Fragment>
            ),
        )}
      </dl>
    </>
  );
}

function CancelButton({ job }: { readonly job: Operation }): ReactNode {
  const [{ role }, { user }] = [useDatabase(), useSession()];
  return (
    job.cancelable &&
    (user?.username === job.creator || role === 'admin') && (
      <ActionButton compact action={() => change('cancelOperation', { operation: job.id })}>
        Cancel
      </ActionButton>
    )
  );
}

export function JobItem({ job }: { readonly job: Operation }): ReactNode {
  const { path } = useDatabase();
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
      <CancelButton job={job} />
      <Badge {...looks[job.status]} />
    </li>
  );
}
