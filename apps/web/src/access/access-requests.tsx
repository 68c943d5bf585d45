import type { ReactNode } from 'react';
import { UserLink } from '@/account/user-link';
import type { AccessRequest } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { useDatabase } from '@/database/database-context';
import { ActionButton } from '@/ui/action-button';
import { Avatar } from '@/ui/avatar';
import { Section } from '@/ui/section';
import { Time } from '@/ui/time';

/** For the top of the inbox. Nothing when there are none. */
export function WaitingAccessRequests(): ReactNode {
  const requests = useApi('listWaitingAccessRequests', {}).answer?.data ?? [];
  return requests.length > 0 && <RequestList requests={requests} />;
}

export function DatabaseAccessRequests(): ReactNode {
  const requests = useApi('listAccessRequests', useDatabase().at).answer?.data ?? [];
  return (
    requests.length > 0 && (
      <Section title="Requests for write access">
        <RequestList requests={requests} />
      </Section>
    )
  );
}

function RequestList({ requests }: { readonly requests: readonly AccessRequest[] }): ReactNode {
  return (
    <ul className="card list" aria-label="Requests for write access">
      {requests.map(({ database: { owner, name: database }, username: name, message, created_at }) => {
        const answer = (grant: boolean): unknown => change('answerAccessRequest', { owner, database, name }, { grant });
        return (
          <li key={`${owner}/${database}/${name}`}>
            <Avatar name={name} size="medium" />
            <div className="grow row wrap">
              <div className="stack tight">
                <div className="prose">
                  <UserLink name={name} /> asked to write to {owner}/{database}{' '}
                  <span className="muted small">
                    <Time value={created_at} />
                  </span>
                </div>
                {message && <q className="muted prose">{message}</q>}
              </div>
              <div className="row wrap push">
                <ActionButton compact action={() => answer(false)}>
                  Decline
                </ActionButton>
                <ActionButton compact variant="primary" action={() => answer(true)}>
                  Grant
                </ActionButton>
              </div>
            </div>
          </li>
        );
      })}
    </ul>
  );
}
