'use client';

import { GitPullRequestClosed } from 'lucide-react';
import type { ReactNode } from 'react';
import { change, useApi } from '@/api/hooks';
import { titleOf } from '@/diff/definition-tables';
import { countRows, ShortCounts } from '@/diff/diff-counts';
import { Post } from '@/discussion/comment-card';
import { CommentForm } from '@/discussion/comment-form';
import { SideSection } from '@/discussion/item-title';
import { SubscriptionSection } from '@/notifications/subscription';
import { Reviewers } from '@/review/reviewers';
import { withQuery } from '@/shell/paths';
import { ActionButton } from '@/ui/action-button';
import { Link } from '@/ui/link';
import { MergeBox } from './merge-box';
import { usePull } from './pull-context';
import { Timeline } from './timeline';

export function ConversationPage(): ReactNode {
  const { pull, at } = usePull();
  const open = pull.state === 'open';
  return (
    <div className="with-aside">
      <div className="stack">
        <div className="timeline">
          <Post
            noun="description"
            author={pull.creator}
            time={pull.created_at}
            body={pull.description}
            onEdit={pull.can_edit ? (description) => change('updatePull', at, { description }) : undefined}
          />
          <Timeline />
        </div>
        <MergeBox />
        <CommentForm
          onComment={(body) => change('createPullComment', at, { body })}
          actions={
            pull.can_edit &&
            open && (
              <ActionButton icon={GitPullRequestClosed} action={() => change('updatePull', at, { state: 'closed' })}>
                Close pull request
              </ActionButton>
            )
          }
        />
      </div>
      <aside className="stack side-panel" aria-label="Summary">
        <ChangedTables />
        <Reviewers />
        {pull.can_edit && open && !pull.draft && (
          <div>
            <ActionButton compact action={() => change('updatePull', at, { draft: true })}>
              Convert to draft
            </ActionButton>
          </div>
        )}
        <SubscriptionSection kind="Pull" />
      </aside>
    </div>
  );
}

const LISTED_TABLES = 12;

function ChangedTables(): ReactNode {
  const { at, path, shownHead } = usePull();
  const outline = useApi('getPullDiff', { ...at, to: shownHead, counts: false }).answer;
  const pinned = outline && { ...at, from: outline.meta.from_commit_sha ?? undefined, to: outline.meta.to_commit_sha };
  const tables = (useApi('getPullDiff', pinned ?? null, { immutable: true }).answer ?? outline)?.data;
  return (
    <SideSection title="Changed tables">
      {tables?.length === 0 && <span className="muted">None</span>}
      {tables?.slice(0, LISTED_TABLES).map((table) => {
        const counts = countRows([table]);
        return (
          <div key={table.table} className="row">
            <Link className="grow truncate" href={withQuery(path('compare'), { tableName: table.table })}>
              {titleOf(table)}
            </Link>
            {counts && <ShortCounts counts={counts} />}
          </div>
        );
      })}
      {tables && tables.length > LISTED_TABLES && (
        <Link href={path('compare')}>and {tables.length - LISTED_TABLES} more</Link>
      )}
    </SideSection>
  );
}
