'use client';

import { GitPullRequest } from 'lucide-react';
import type { ReactNode } from 'react';
import { useSession } from '@/account/session';
import type { Params } from '@/api/client';
import { useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { ItemRow, StateFilter, useStateFilter } from '@/discussion/item-list';
import { AddressSearch, useSearchText } from '@/ui/address-search';
import { Badge } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { useAddressQuery } from '@/ui/use-address-query';
import { branchLabel, lookOfPull, pullLooks, reviewLooks } from './pull-looks';

const STATES = ['open', 'merged', 'closed'] as const;

function filtersFor(
  username: string | undefined,
): { id: string; label: string; params: Partial<Params<'listPulls'>> }[] {
  return [
    { id: '', label: 'Everyone’s', params: {} },
    ...(username
      ? [
          { id: 'mine', label: 'Opened by you', params: { creator: username } },
          { id: 'waiting', label: 'Waiting for your review', params: { reviewer: username } },
        ]
      : []),
    { id: 'unreviewed', label: 'Not reviewed', params: { review_status: 'none' } },
    { id: 'approved', label: 'Approved', params: { review_status: 'approved' } },
    { id: 'changes', label: 'Changes requested', params: { review_status: 'changes_requested' } },
  ];
}

export function PullsPage(): ReactNode {
  const database = useDatabase();
  const [query, changeQuery] = useAddressQuery();
  const [state, q] = [useStateFilter(STATES), useSearchText()];
  const filters = filtersFor(useSession().user?.username);
  const filter = filters.find(({ id }) => id === query.get('filter')) ?? filters[0];
  const pulls = useList('listPulls', { ...filter.params, ...database.at, state, q });
  return (
    <div className="page stack">
      <h1 className="visually-hidden">Pull requests</h1>
      <div className="row">
        <AddressSearch label="Find a pull request" />
        <LinkButton variant="primary" href={database.path('pulls', 'new')}>
          New pull request
        </LinkButton>
      </div>
      <div className="card">
        <div className="card-header">
          <StateFilter states={STATES} looks={pullLooks} counts={pulls.answer?.meta} />
          <select
            className="input fit compact push"
            aria-label="Filter"
            value={filter.id}
            onChange={(event) => changeQuery({ filter: event.target.value })}
          >
            {filters.map(({ id, label }) => (
              <option key={id} value={id}>
                {label}
              </option>
            ))}
          </select>
        </div>
        <LoadedList
          resource={pulls}
          empty={
            <Empty icon={GitPullRequest} title={`No ${state} pull requests${q || filter.id ? ' match' : ''}`}>
              A pull request proposes a branch’s changes, so that others can read them cell by cell before they are
              merged.
            </Empty>
          }
        >
          {(pull) => (
            <ItemRow
              key={pull.pull_number}
              look={lookOfPull(pull)}
              title={pull.title}
              href={database.path('pulls', pull.pull_number)}
              comments={pull.comment_count}
              badges={pull.review_status !== 'none' && <Badge {...reviewLooks[pull.review_status]} />}
            >
              <span>
                #{pull.pull_number} by {pull.creator}, {pull.state === 'open' ? 'opened' : pull.state}{' '}
                <Time value={pull.closed_at ?? pull.created_at} />
              </span>
              <span className="mono wide-only">
                · {branchLabel(pull.from_branch, database)} → {pull.to_branch.branch_name}
              </span>
            </ItemRow>
          )}
        </LoadedList>
      </div>
    </div>
  );
}
