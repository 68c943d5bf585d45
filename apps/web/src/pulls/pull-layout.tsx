'use client';

import { FileDiff, GitCommitHorizontal, ListChecks, MessagesSquare, SquareTerminal, TriangleAlert } from 'lucide-react';
import { useSelectedLayoutSegment } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { UserLink } from '@/account/user-link';
import { change, useApi, useList } from '@/api/hooks';
import { Loaded } from '@/api/loaded';
import { usePullChecks } from '@/checks/use-pull-checks';
import { useDatabase } from '@/database/database-context';
import { ItemTitle } from '@/discussion/item-title';
import { MissingPage } from '@/shell/missing-page';
import { databasePath } from '@/shell/paths';
import { useRoutePart } from '@/shell/use-route-part';
import { Badge } from '@/ui/badge';
import { Button } from '@/ui/button';
import { classes } from '@/ui/classes';
import { Link } from '@/ui/link';
import { Tabs } from '@/ui/navigation';
import { Notice } from '@/ui/states';
import { Time } from '@/ui/time';
import { PullContext, usePull } from './pull-context';
import { branchLabel, lookOfPull } from './pull-looks';

export function PullLayout({ children }: { readonly children: ReactNode }): ReactNode {
  const number = Number(useRoutePart('number'));
  const section = useSelectedLayoutSegment();
  const valid = Number.isInteger(number) && number > 0;
  const { at } = useDatabase();
  const pull = useApi('getPull', valid ? { ...at, number } : null);

  const [seenHead, setSeenHead] = useState<string>();
  const latest = pull.answer?.data;
  if (latest && !seenHead && !pull.checking) setSeenHead(latest.head_commit_sha);

  if (!valid) return <MissingPage />;
  return (
    <Loaded resource={pull}>
      {({ data }) => (
        <PullContext
          value={{
            pull: data,
            shownHead: (data.state === 'open' && seenHead) || data.head_commit_sha,
            showLatest: () => setSeenHead(undefined),
          }}
        >
          <div className={classes('page stack', ['compare', 'conflicts', 'query'].includes(section ?? '') && 'wide')}>
            <PullHeader />
            <PullTabs section={section} />
            <HeadMoved />
            {children}
          </div>
        </PullContext>
      )}
    </Loaded>
  );
}

function PullHeader(): ReactNode {
  const database = useDatabase();
  const { pull, at } = usePull();
  const { from_branch: from, to_branch: to } = pull;
  const merged = pull.state === 'merged';
  const label = branchLabel(from, database);
  return (
    <div className="stack tight">
      <ItemTitle
        title={pull.title}
        number={pull.pull_number}
        onRename={pull.can_edit ? (title) => change('updatePull', at, { title }) : undefined}
      />
      <div className="row wrap">
        <Badge solid {...lookOfPull(pull)} />
        <span className="muted">
          <UserLink name={pull.merged_by ?? pull.creator} />{' '}
          {merged ? 'merged' : pull.state === 'open' ? 'wants to merge' : 'wanted to merge'}{' '}
          {from.database && pull.head_branch_exists ? (
            <Link className="ref" href={databasePath(from.database, 'data', from.branch_name)}>
              {label}
            </Link>
          ) : (
            <span className="ref">{label}</span>
          )}{' '}
          into{' '}
          <Link className="ref" href={database.path('data', to.branch_name)}>
            {to.branch_name}
          </Link>{' '}
          {merged && pull.closed_at && <Time value={pull.closed_at} />}
        </span>
      </div>
    </div>
  );
}

function PullTabs({ section }: { readonly section: string | null }): ReactNode {
  const { pull, at, path, shownHead } = usePull();
  const commits = useList('listPullCommits', at);
  const tables = useApi('getPullDiff', { ...at, to: shownHead, counts: false }).answer?.data;
  const verdict = useApi('getMergeability', pull.state === 'open' ? at : null).answer?.data;
  const conflicts = verdict?.conflicts.reduce((sum, { count }) => sum + count, 0) ?? 0;
  const run = usePullChecks().answer?.data.run;
  const tabs = [
    { label: 'Conversation', icon: MessagesSquare, section: null, count: pull.comment_count },
    {
      label: 'Commits',
      icon: GitCommitHorizontal,
      section: 'commits',
      count: commits.more ? undefined : commits.answer?.data.length,
    },
    { label: 'Changes', icon: FileDiff, section: 'compare', count: tables?.length },
    ...(run
      ? [{ label: 'Checks', icon: ListChecks, section: 'checks', count: run.failed_count + run.changed_count }]
      : []),
    ...(verdict?.conflicts.length
      ? [{ label: 'Conflicts', icon: TriangleAlert, section: 'conflicts', count: conflicts }]
      : []),
    ...((verdict && !verdict.conflicts.length) || section === 'query'
      ? [{ label: 'Query the result', icon: SquareTerminal, section: 'query' }]
      : []),
  ];
  return (
    <Tabs
      label="Pull request"
      tabs={tabs.map((tab) => ({
        ...tab,
        href: tab.section ? path(tab.section) : path(),
        current: tab.section === section,
      }))}
    />
  );
}

function HeadMoved(): ReactNode {
  const { pull, shownHead, showLatest } = usePull();
  return (
    pull.head_commit_sha !== shownHead && (
      <Notice tone="warning">
        <div className="row wrap">
          <span className="grow">
            New commits were pushed to {pull.from_branch.branch_name} while you were reading.
          </span>
          <Button compact onClick={showLatest}>
            Show the new changes
          </Button>
        </div>
      </Notice>
    )
  );
}
