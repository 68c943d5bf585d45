'use client';

import { Check, CheckCheck, Inbox, Settings, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { WaitingAccessRequests } from '@/access/access-requests';
import { SignedIn } from '@/account/session';
import type { Notification } from '@/api/generated/schema';
import { change, useList } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { WaitingInvitations } from '@/invitations/own-invitations';
import { issueLooks } from '@/issues/issue-looks';
import { pullLooks } from '@/pulls/pull-looks';
import { databasePath } from '@/shell/paths';
import { ActionButton } from '@/ui/action-button';
import { Badge, StateIcon } from '@/ui/badge';
import { LinkButton } from '@/ui/button';
import { Link } from '@/ui/link';
import { Segmented } from '@/ui/segmented';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';
import { useAddressQuery } from '@/ui/use-address-query';
import './notifications.css';

/** Only the reasons that ask something of the reader get a badge. */
const calls: Partial<Record<Notification['reason'], string>> = {
  mentioned: 'Mentioned',
  review_requested: 'Review requested',
  assigned: 'Assigned',
};

export function InboxPage(): ReactNode {
  return (
    <SignedIn>
      <div className="page medium stack">
        <h1>Notifications</h1>
        <WaitingInvitations />
        <WaitingAccessRequests />
        <InboxList />
      </div>
    </SignedIn>
  );
}

function InboxList(): ReactNode {
  const [query, changeQuery] = useAddressQuery();
  const all = query.get('show') === 'all';
  const inbox = useList('listNotifications', { unread: all ? undefined : true });
  const items = inbox.answer?.data ?? [];
  return (
    <>
      <div className="row wrap">
        <Segmented
          label="Show"
          value={all ? 'all' : 'unread'}
          options={[
            { value: 'unread', label: 'Unread' },
            { value: 'all', label: 'All' },
          ]}
          onChange={(show) => changeQuery({ show: show === 'all' ? show : null })}
        />
        <div className="row push">
          {items.some(({ unread }) => unread) && (
            <ActionButton
              icon={CheckCheck}
              action={() => change('markNotifications', {}, { unread: false, through_id: items[0].id })}
            >
              Mark all as read
            </ActionButton>
          )}
          <LinkButton
            className="square"
            icon={Settings}
            href="/settings/email"
            aria-label="Email settings"
            title="Email settings"
          />
        </div>
      </div>
      <div className="card inbox">
        <LoadedList
          resource={inbox}
          empty={
            <Empty icon={Inbox} title={all ? 'No notifications yet' : 'Nothing unread'}>
              You hear of mentions, of conversations that you take part in, and of databases that you watch.
            </Empty>
          }
        >
          {(item) => <InboxItem key={item.id} item={item} />}
        </LoadedList>
      </div>
    </>
  );
}

function InboxItem({ item }: { readonly item: Notification }): ReactNode {
  const { id, database, kind, number, title, state, unread } = item;
  const look = kind === 'pull' ? pullLooks[state] : issueLooks[state === 'open' ? state : 'closed'];
  const call = calls[item.reason];
  const verb = unread ? 'Mark as read' : 'Mark as unread';
  return (
    <li className="inbox-item" data-unread={unread}>
      <StateIcon {...look} />
      <div className="grow">
        <div className="row wrap">
          <Link className="list-title" href={databasePath(database, `${kind}s`, number)}>
            {title}
          </Link>
          {call && <Badge tone="info" label={call} />}
        </div>
        <div className="muted small prose">
          {database.owner}/{database.name} #{number} · {item.actor} {item.action} <Time value={item.created_at} />
        </div>
      </div>
      <ActionButton
        compact
        variant="quiet"
        className="square"
        icon={unread ? Check : Undo2}
        title={verb}
        aria-label={`${verb}: ${title}`}
        action={() => change('markNotifications', {}, { unread: !unread, ids: [id] })}
      />
    </li>
  );
}
