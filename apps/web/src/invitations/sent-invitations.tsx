import { type ReactNode, useState } from 'react';
import { useSession } from '@/account/session';
import type { Invitation, MemberRole, Role, SentInvitation } from '@/api/generated/schema';
import { change, type Resource, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { formatDay } from '@/text/format';
import { Badge } from '@/ui/badge';
import { Snippet } from '@/ui/copy';
import { DialogButton } from '@/ui/dialog';
import { SelectField, TextField } from '@/ui/fields';
import { RemoveButton } from '@/ui/remove-button';
import { Options } from '@/ui/saved-select';
import { Section } from '@/ui/section';
import { Notice } from '@/ui/states';

type Labels<Name extends string> = Readonly<Record<Name, string>>;

export function DatabaseInvitations({ roles }: { readonly roles: Labels<Role> }): ReactNode {
  const { at } = useDatabase();
  return (
    <SentInvitations
      roles={roles}
      usual="write"
      invitations={useApi('listDatabaseInvitations', at)}
      onInvite={(body) => change('inviteToDatabase', at, body)}
      onWithdraw={(id) => change('revokeDatabaseInvitation', { ...at, id })}
    />
  );
}

export function OrganizationInvitations({
  organization,
  roles,
}: {
  readonly organization: string;
  readonly roles: Labels<MemberRole>;
}): ReactNode {
  return (
    <SentInvitations
      roles={roles}
      usual="member"
      invitations={useApi('listOrganizationInvitations', { organization })}
      onInvite={(body) => change('inviteToOrganization', { organization }, body)}
      onWithdraw={(id) => change('revokeOrganizationInvitation', { organization, id })}
    />
  );
}

interface SentProps<Name extends string> {
  readonly roles: Labels<Name>;
  readonly usual: NoInfer<Name>;
  readonly invitations: Resource<{ data: Invitation[] }>;
  readonly onInvite: (body: { invitee: string; role: Name }) => Promise<{ data: SentInvitation }>;
  readonly onWithdraw: (id: number) => unknown;
}

function SentInvitations<Name extends string>({
  roles,
  usual,
  invitations,
  onInvite,
  onWithdraw,
}: SentProps<Name>): ReactNode {
  const [sent, setSent] = useState<SentInvitation>();
  const sendsMail = useSession().instance?.sends_mail;
  const waits = invitations.answer?.data.some(({ id }) => id === sent?.id);
  const inviteButton = (
    <DialogButton
      compact
      label="Invite someone"
      submit="Invite"
      onSubmit={async ({ text }) =>
        setSent((await onInvite({ invitee: text('invitee'), role: text('role') as Name })).data)
      }
    >
      <TextField label="Username or email" name="invitee" autoComplete="off" autoCapitalize="none" required />
      <SelectField label="Role" name="role" defaultValue={usual}>
        <Options labels={roles} />
      </SelectField>
    </DialogButton>
  );
  return (
    <Section title="Invitations" action={inviteButton}>
      {sent?.url === null && (
        <Notice tone="good">{sent.invitee} was added at once, since this instance sends no mail.</Notice>
      )}
      {sent?.url && waits && (
        <>
          <Notice tone="good">
            {sent.invitee} is invited. {sendsMail ? 'You can also pass' : 'This instance sends no mail, so pass'} this
            link on. It is shown only now.
          </Notice>
          <Snippet text={sent.url} label="Copy the link" />
        </>
      )}
      <div className="card">
        <LoadedList
          resource={invitations}
          empty={
            <p className="card-body muted">None is waiting. You can invite an email address that has no account yet.</p>
          }
        >
          {({ id, invitee, inviter, role, expires_at }) => (
            <li key={id}>
              <div className="grow">
                <div className="truncate">
                  <strong>{invitee}</strong>
                </div>
                <div className="muted small">
                  From {inviter}, until {formatDay(new Date(expires_at))}
                </div>
              </div>
              <Badge label={roles[role as Name]} />
              <RemoveButton label={`Withdraw the invitation to ${invitee}`} onRemove={() => onWithdraw(id)}>
                Its link stops working.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
