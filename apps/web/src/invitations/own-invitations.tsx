'use client';

import { Building2, Database, MailX } from 'lucide-react';
import { useRouter } from 'next/navigation';
import type { ReactNode } from 'react';
import { SignedIn, useUser } from '@/account/session';
import { useLinkToken } from '@/account/slim-page';
import { call } from '@/api/client';
import type { Invitation } from '@/api/generated/schema';
import { change, reloadPage, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { databasePath } from '@/shell/paths';
import { ActionButton } from '@/ui/action-button';
import { Empty } from '@/ui/states';
import { Time } from '@/ui/time';

/** Where the link in an invitation leads. */
export function InvitationsPage(): ReactNode {
  return (
    <SignedIn>
      <div className="page narrow stack">
        <h1>Invitations</h1>
        <LinkedInvitations />
      </div>
    </SignedIn>
  );
}

function LinkedInvitations(): ReactNode {
  const token = useLinkToken() || undefined;
  const { username } = useUser();
  return (
    <div className="card">
      <LoadedList
        resource={useApi('listOwnInvitations', { token })}
        empty={
          <Empty icon={MailX} title={`No invitation waits for ${username}`}>
            It may have been answered or withdrawn, be over 7 days old, or be meant for another account.
          </Empty>
        }
      >
        {(invitation) => <InvitationItem key={invitation.id} invitation={invitation} token={token} />}
      </LoadedList>
    </div>
  );
}

/** For the top of the inbox. Nothing when there are none. */
export function WaitingInvitations(): ReactNode {
  const invitations = useApi('listOwnInvitations', {}).answer?.data ?? [];
  return (
    invitations.length > 0 && (
      <ul className="card list" aria-label="Invitations">
        {invitations.map((invitation) => (
          <InvitationItem key={invitation.id} invitation={invitation} />
        ))}
      </ul>
    )
  );
}

function InvitationItem({
  invitation,
  token,
}: {
  readonly invitation: Invitation;
  readonly token?: string;
}): ReactNode {
  const { id, database, organization, inviter, role, created_at } = invitation;
  const router = useRouter();
  async function accept(): Promise<void> {
    await call('answerInvitation', { id }, { accept: true, token });
    router.push(database ? databasePath(database) : `/organizations/${organization}`);
    await reloadPage();
  }
  return (
    <li>
      {database ? <Database /> : <Building2 />}
      <div className="grow row wrap">
        <div>
          <strong className="prose">{database ? `${database.owner}/${database.name}` : organization}</strong>
          <div className="muted small">
            {inviter} invited you <Time value={created_at} />, with the {role} role
          </div>
        </div>
        <div className="row wrap push">
          <ActionButton compact action={() => change('answerInvitation', { id }, { accept: false, token })}>
            Decline
          </ActionButton>
          <ActionButton compact variant="primary" action={accept}>
            Accept
          </ActionButton>
        </div>
      </div>
    </li>
  );
}
