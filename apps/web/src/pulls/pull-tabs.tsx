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
import { Segmented } from '@/ui/segmented';
import { Empty } from '@/ui/states';
import { useAddressQuery } from '@/ui/use-address-query';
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
  const { at, path, shownHead } = usePull();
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

const SUBJECTS = [
  { value: 'merge', label: 'Merge result' },
  { value: 'head', label: 'Its branch' },
] as const;

export function PullQueryPage(): ReactNode {
  const { at, pull, shownHead, fromFork } = usePull();
  const [query, changeQuery] = useAddressQuery();
  const on = query.get('on') === 'head' ? 'head' : 'merge';
  return (
    <>
      <div className="row wrap">
        <Segmented
          label="What to query"
          options={SUBJECTS}
          value={on}
          onChange={(chosen) => changeQuery({ on: chosen })}
        />
        <p className="muted">
          Queries here see the data as{' '}
          {on === 'head'
            ? `${pull.from_branch.branch_name} has it`
            : `merging would leave ${pull.to_branch.branch_name}`}
          . Nothing is changed.
        </p>
      </div>
      <QueryRunner
        key={on}
        schemaRef={fromFork ? pull.base_commit_sha : shownHead}
        initial="SHOW TABLES"
        read={(script, signal) => call('queryMergeResult', at, { ...script, on, binary: 'hex' }, signal)}
      />
    </>
  );
}
