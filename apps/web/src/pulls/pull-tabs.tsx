'use client';

import { GitCommitHorizontal } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import { call } from '@/api/client';
import { useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { QueryRunner } from '@/console/query-runner';
import { DiffView } from '@/diff/diff-view';
import { CommitItem } from '@/history/commit-item';
import { parseRange } from '@/history/compare-range';
import { ReviewButton } from '@/review/review-button';
import { useDiffNotes } from '@/review/use-diff-notes';
import { useRoutePart } from '@/shell/use-route-part';
import { refLabel } from '@/text/format';
import { LinkButton } from '@/ui/button';
import { Empty } from '@/ui/states';
import { commitRange, usePull } from './pull-context';

export function PullCommitsPage(): ReactNode {
  const { at, path } = usePull();
  return (
    <div className="card">
      <LoadedList
        resource={useList('listPullCommits', at)}
        empty={
          <Empty icon={GitCommitHorizontal} title="No commits">
            The base branch already has them all.
          </Empty>
        }
      >
        {(commit) => <CommitItem key={commit.sha} commit={commit} href={path('compare', commitRange(commit))} />}
      </LoadedList>
    </div>
  );
}

export function PullChangesPage(): ReactNode {
  const { at, path, pull, shownHead, fromFork } = usePull();
  const { user } = useSession();
  const { from, to } = parseRange(useRoutePart('range') || shownHead);
  const notes = useDiffNotes(to);
  const reviewed = useList('listReviews', at, { whole: true }).answer?.data.findLast(
    ({ author }) => author === user?.username,
  )?.commit_sha;
  const partial = from !== undefined || to !== shownHead;
  return (
    <DiffView
      source={{ number: at.number, from, to }}
      foreign={fromFork && pull.state !== 'merged'}
      notes={notes}
      actions={
        <>
          {partial && (
            <span className="muted small">
              Only{' '}
              {from && (
                <>
                  <code>{refLabel(from)}</code>{' '}
                </>
              )}
              to <code>{refLabel(to)}</code>
            </span>
          )}
          {partial && (
            <LinkButton compact href={path('compare')}>
              Show all changes
            </LinkButton>
          )}
          {!partial && reviewed && reviewed !== shownHead && (
            <LinkButton compact href={path('compare', `${reviewed}...${shownHead}`)}>
              Changes since your review
            </LinkButton>
          )}
          <ReviewButton />
        </>
      }
    />
  );
}

export function PullQueryPage(): ReactNode {
  const { at, pull, shownHead, fromFork } = usePull();
  return (
    <>
      <p className="muted">
        Queries here see the data as merging would leave {pull.to_branch.branch_name}. Nothing is changed.
      </p>
      <QueryRunner
        schemaRef={fromFork ? pull.base_commit_sha : shownHead}
        initial="SHOW TABLES"
        read={(q, signal) => call('queryMergeResult', at, { q, binary: 'hex' }, signal)}
      />
    </>
  );
}
