import { UserPlus, UsersRound } from 'lucide-react';
import type { ReactNode } from 'react';
import { PersonItem } from '@/account/person-item';
import { UserField } from '@/account/user-field';
import type { MemberRole, Team } from '@/api/generated/schema';
import { change, useApi } from '@/api/hooks';
import { Loaded, LoadedList } from '@/api/loaded';
import { OrganizationInvitations } from '@/invitations/sent-invitations';
import { Badge } from '@/ui/badge';
import { DialogButton } from '@/ui/dialog';
import { SelectField, TextField } from '@/ui/fields';
import { RemoveButton } from '@/ui/remove-button';
import { Options, SavedSelect } from '@/ui/saved-select';
import { Empty } from '@/ui/states';

interface GroupProps {
  readonly organization: string;
  readonly manages: boolean;
}

const roles: Readonly<Record<MemberRole, string>> = { member: 'Member', owner: 'Owner' };

export function Members({ organization, manages }: GroupProps): ReactNode {
  const admit = (name: string, role: MemberRole): unknown => change('putMember', { organization, name }, { role });
  return (
    <>
      <div className="row">
        <p className="muted grow">
          Members can read every database of {organization}. Owners have the admin role on them all.
        </p>
        {manages && (
          <DialogButton
            label="Add a member"
            submit="Add"
            onSubmit={({ text }) => admit(text('username').trim(), text('role') as MemberRole)}
          >
            <UserField />
            <SelectField label="Role" name="role">
              <Options labels={roles} />
            </SelectField>
          </DialogButton>
        )}
      </div>
      <div className="card">
        <LoadedList
          resource={useApi('listMembers', { organization })}
          empty={<Empty icon={UsersRound} title="No members" />}
        >
          {({ username: name, display_name, role }) => (
            <PersonItem key={name} name={name} about={display_name}>
              {manages ? (
                <SavedSelect
                  label={`Role of ${name}`}
                  value={role}
                  options={roles}
                  onChange={(chosen) => admit(name, chosen)}
                />
              ) : (
                <Badge label={roles[role]} />
              )}
              {manages && (
                <RemoveButton label={`Remove ${name}`} onRemove={() => change('deleteMember', { organization, name })}>
                  They leave its teams too.
                </RemoveButton>
              )}
            </PersonItem>
          )}
        </LoadedList>
      </div>
      {manages && <OrganizationInvitations organization={organization} roles={roles} />}
    </>
  );
}

export function Teams(group: GroupProps): ReactNode {
  const { organization, manages } = group;
  return (
    <>
      <div className="row">
        <p className="muted grow">Give a team a role in a database’s settings, and all its members have it.</p>
        {manages && (
          <DialogButton
            label="New team"
            submit="Create team"
            onSubmit={({ text }) =>
              change('createTeam', { organization }, { name: text('name'), description: text('description') })
            }
          >
            <TextField label="Name" name="name" autoComplete="off" required />
            <TextField label="Description" name="description" placeholder="Optional" maxLength={500} />
          </DialogButton>
        )}
      </div>
      <Loaded resource={useApi('listTeams', { organization })}>
        {({ data }) =>
          data.length ? (
            data.map((team) => <TeamCard key={team.name} {...group} team={team} />)
          ) : (
            <div className="card">
              <Empty icon={UsersRound} title="No teams yet" />
            </div>
          )
        }
      </Loaded>
    </>
  );
}

function TeamCard({ organization, manages, team }: GroupProps & { readonly team: Team }): ReactNode {
  const here = { organization, team: team.name };
  return (
    <section className="card" aria-label={team.name}>
      <div className="card-header">
        <h2>{team.name}</h2>
        <span className="muted small grow">{team.description}</span>
        {manages && (
          <>
            <DialogButton
              iconOnly
              icon={UserPlus}
              label={`Add to ${team.name}`}
              submit="Add"
              onSubmit={({ text }) => change('putTeamMember', { ...here, name: text('username').trim() })}
            >
              <UserField />
            </DialogButton>
            <RemoveButton label={`Delete team ${team.name}`} onRemove={() => change('deleteTeam', here)}>
              Its members lose the roles that it gave them.
            </RemoveButton>
          </>
        )}
      </div>
      {team.members.length === 0 && <p className="card-body muted">No one is on this team yet.</p>}
      <ul className="list">
        {team.members.map((name) => (
          <PersonItem key={name} name={name} about="">
            {manages && (
              <RemoveButton label={`Remove ${name}`} onRemove={() => change('deleteTeamMember', { ...here, name })}>
                They stay in {organization}.
              </RemoveButton>
            )}
          </PersonItem>
        ))}
      </ul>
    </section>
  );
}
