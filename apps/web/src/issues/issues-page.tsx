'use client';

import { CircleDot, Tags } from 'lucide-react';
import type { ReactNode } from 'react';
import { useApi, useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { ItemRow, StateFilter, useStateFilter } from '@/discussion/item-list';
import { AddressSearch, useSearchText } from '@/ui/address-search';
import { LinkButton } from '@/ui/button';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { useAddressQuery } from '@/ui/use-address-query';
import { issueLooks, LabelChip } from './issue-looks';

const STATES = ['open', 'closed'] as const;

export function IssuesPage(): ReactNode {
  const { at, path, canWrite } = useDatabase();
  const [query, changeQuery] = useAddressQuery();
  const [state, q, label] = [useStateFilter(STATES), useSearchText(), query.get('label') ?? ''];
  const issues = useList('listIssues', { ...at, state, q, label });
  const labels = useApi('listLabels', at).answer?.data ?? [];
  return (
    <div className="page stack">
      <h1 className="visually-hidden">Issues</h1>
      <div className="row">
        <AddressSearch label="Find an issue" />
        {canWrite && (
          <LinkButton icon={Tags} href={path('issues', 'labels')}>
            Labels
          </LinkButton>
        )}
        <LinkButton variant="primary" href={path('issues', 'new')}>
          New issue
        </LinkButton>
      </div>
      <div className="card">
        <div className="card-header">
          <StateFilter states={STATES} looks={issueLooks} counts={issues.answer?.meta} />
          {labels.length > 0 && (
            <select
              className="input fit compact push"
              aria-label="Label"
              value={label}
              onChange={(event) => changeQuery({ label: event.target.value })}
            >
              <option value="">Any label</option>
              {labels.map(({ name }) => (
                <option key={name}>{name}</option>
              ))}
            </select>
          )}
        </div>
        <LoadedList
          resource={issues}
          empty={
            <Empty icon={CircleDot} title={`No ${state} issues${q || label ? ' match' : ''}`}>
              An issue reports something wrong or missing in the data.
            </Empty>
          }
        >
          {(issue) => (
            <ItemRow
              key={issue.issue_number}
              look={issueLooks[issue.state]}
              title={issue.title}
              href={path('issues', issue.issue_number)}
              comments={issue.comment_count}
              badges={issue.labels.map((each) => <LabelChip key={each.name} label={each} />)}
            >
              <span>
                #{issue.issue_number} by {issue.creator}, opened <Time value={issue.created_at} />
              </span>
              {issue.assignees.length > 0 && <span>· assigned to {issue.assignees.join(', ')}</span>}
            </ItemRow>
          )}
        </LoadedList>
      </div>
    </div>
  );
}
