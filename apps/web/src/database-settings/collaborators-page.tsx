'use client';

import { UsersRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { DatabaseAccessRequests } from '@/access/access-requests';
import { PersonItem } from '@/account/person-item';
import { UserField } from '@/account/user-field';
import type { Role } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { LoadedList } from '@/api/loaded';
import { useDatabase } from '@/database/database-context';
import { DatabaseInvitations } from '@/invitations/sent-invitations';
import { DialogButton } from '@/ui/dialog';
import { SelectField } from '@/ui/fields';
import { RemoveButton } from '@/ui/remove-button';
import { Options, SavedSelect } from '@/ui/saved-select';
import { Section } from '@/ui/section';
import { Empty } from '@/ui/states';

const roles: Readonly<Record<Role, string>> = { read: 'Read', write: 'Write', admin: 'Admin' };

const roleField = (
  <SelectField
    label="Role"
    name="role"
    defaultValue="write"
    hint="Read can clone and open pull requests. Write can also push and merge. Admin can also change settings."
  >
    <Options labels={roles} />
  </SelectField>
);

export function CollaboratorsPage(): ReactNode {
  const { at, owner, owner_kind } = useDatabase();
  const grant = (name: string, role: Role): unknown => change('putCollaborator', { ...at, name }, { role });
  return (
    <>
      <DatabaseAccessRequests />
      <Section
        title="Collaborators"
        about={
          owner_kind === 'user'
            ? `${owner} owns this database, and always has the admin role.`
            : `Every member of ${owner} can read this database, and its owners have the admin role.`
        }
        action={
          <DialogButton
            compact
            label="Add a collaborator"
            submit="Add"
            onSubmit={({ text }) => grant(text('username').trim(), text('role') as Role)}
          >
            <UserField />
            {roleField}
          </DialogButton>
        }
      >
        <div className="card">
          <LoadedList
            resource={useApi('listCollaborators', at)}
            empty={<Empty icon={UsersRound} title="No collaborators yet" />}
          >
            {({ username: name, display_name, role }) => (
              <PersonItem key={name} name={name} about={display_name}>
                <SavedSelect
                  label={`Role of ${name}`}
                  value={role}
                  options={roles}
                  onChange={(chosen) => grant(name, chosen)}
                />
                <RemoveButton label={`Remove ${name}`} onRemove={() => change('deleteCollaborator', { ...at, name })}>
                  They keep any clone that they have made.
                </RemoveButton>
              </PersonItem>
            )}
          </LoadedList>
        </div>
      </Section>
      <DatabaseInvitations roles={roles} />
      {owner_kind === 'organization' && <TeamGrants />}
    </>
  );
}

function TeamGrants(): ReactNode {
  const { at, owner } = useDatabase();
  const teams = useApi('listTeams', { organization: owner }).answer?.data ?? [];
  const grant = (team: string, role: Role): unknown => change('putTeamGrant', { ...at, team }, { role });
  return (
    <Section
      title="Teams"
      action={
        teams.length > 0 && (
          <DialogButton
            compact
            label="Add a team"
            submit="Add"
            onSubmit={({ text }) => grant(text('team'), text('role') as Role)}
          >
            <SelectField label="Team" name="team">
              {teams.map(({ name }) => (
                <option key={name}>{name}</option>
              ))}
            </SelectField>
            {roleField}
          </DialogButton>
        )
      }
    >
      <div className="card">
        <LoadedList
          resource={useApi('listTeamGrants', at)}
          empty={
            <Empty icon={UsersRound} title="No team has a role">
              Teams are made on the organization’s page.
            </Empty>
          }
        >
          {({ team, role }) => (
            <li key={team}>
              <strong className="grow truncate">{team}</strong>
              <SavedSelect
                label={`Role of ${team}`}
                value={role}
                options={roles}
                onChange={(chosen) => grant(team, chosen)}
              />
              <RemoveButton label={`Remove ${team}`} onRemove={() => change('deleteTeamGrant', { ...at, team })}>
                Its members can still read this database.
              </RemoveButton>
            </li>
          )}
        </LoadedList>
      </div>
    </Section>
  );
}
