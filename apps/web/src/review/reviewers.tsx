import { Clock, UserPlus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { UserField } from '@/account/user-field';
import { UserLink } from '@/account/user-link';
import { change, useList } from '@/api/hooks';
import { SideSection } from '@/discussion/item-title';
import { usePull } from '@/pulls/pull-context';
import { reviewLooks } from '@/pulls/pull-looks';
import { ActionButton } from '@/ui/action-button';
import { Avatar } from '@/ui/avatar';
import { StateIcon, type StateLook } from '@/ui/badge';
import { DialogButton } from '@/ui/dialog';

const waiting: StateLook = { label: 'Review requested', tone: 'warning', icon: Clock };

export function Reviewers(): ReactNode {
  const { pull, at } = usePull();
  const reviews = useList('listReviews', at, { whole: true }).answer?.data ?? [];
  const standing = new Map<string, StateLook>();
  for (const { author, state, stale } of reviews) {
    // A later remark does not take back a verdict.
    if (state === 'commented' && (standing.has(author) || author === pull.creator)) continue;
    standing.set(
      author,
      state === 'approved' && stale
        ? { ...reviewLooks.approved, tone: 'neutral', label: 'Approved before later commits' }
        : reviewLooks[state],
    );
  }
  for (const name of pull.requested_reviewers) standing.set(name, waiting);

  const editable = pull.can_edit && pull.state === 'open';
  return (
    <SideSection
      title="Reviewers"
      action={
        editable && (
          <DialogButton
            iconOnly
            icon={UserPlus}
            label="Request a review"
            submit="Request"
            onSubmit={({ text }) => change('requestReview', { ...at, name: text('username').trim() })}
          >
            <UserField />
          </DialogButton>
        )
      }
    >
      {standing.size === 0 && <span className="muted">No reviews yet</span>}
      {[...standing].map(([name, look]) => (
        <div key={name} className="row wrap">
          <Avatar name={name} />
          <span className="grow truncate">
            <UserLink name={name} />
          </span>
          {editable && look === waiting && (
            <ActionButton
              compact
              variant="quiet"
              className="square"
              icon={X}
              aria-label={`Stop asking ${name}`}
              action={() => change('withdrawReviewRequest', { ...at, name })}
            />
          )}
          <span className="row" title={look.label}>
            <StateIcon {...look} />
          </span>
        </div>
      ))}
    </SideSection>
  );
}
