import { z } from 'zod';
import { Profile, profileChanges } from './accounts.ts';
import { created, name, one, text } from './common.ts';
import { route } from './route.ts';

export const MemberRole = z.enum(['member', 'owner']).meta({ id: 'MemberRole' });
const Organization = Profile.extend({ role: MemberRole.nullable().describe("The caller's") }).meta({
  id: 'Organization',
});
const Member = z.object({ username: z.string(), display_name: z.string(), role: MemberRole }).meta({ id: 'Member' });
const Team = z.object({ name: z.string(), description: z.string(), members: z.array(z.string()) }).meta({ id: 'Team' });

export const organizationRoutes = {
  listOrganizations: route('GET', '^/user/organizations', 'user', 'Yours', { returns: one(z.array(Organization)) }),
  createOrganization: route('POST', '^/organizations', 'user', 'Make an organization, and own it', {
    body: profileChanges.extend({ name: name() }),
    ...created(Organization),
  }),
  getOrganization: route('GET', '^/organizations/{organization}', 'anyone', 'One organization', {
    returns: one(Organization),
  }),
  updateOrganization: route('PATCH', '^/organizations/{organization}', 'owner', 'Change its profile', {
    body: profileChanges,
    returns: one(Organization),
  }),
  deleteOrganization: route('DELETE', '^/organizations/{organization}', 'owner', 'Delete one that has no databases'),
  listMembers: route('GET', '^/organizations/{organization}/members', 'member', 'Its members', {
    returns: one(z.array(Member)),
  }),
  putMember: route(
    'PUT',
    '^/organizations/{organization}/members/{name}',
    'owner',
    'Add a member, or change their role',
    {
      body: z.object({ role: MemberRole.default('member') }),
      returns: one(Member),
    },
  ),
  deleteMember: route(
    'DELETE',
    '^/organizations/{organization}/members/{name}',
    'member',
    'Leave, or remove a member as an owner',
  ),
};

export const teamRoutes = {
  listTeams: route('GET', '^/organizations/{organization}/teams', 'member', 'Its teams', {
    returns: one(z.array(Team)),
  }),
  createTeam: route('POST', '^/organizations/{organization}/teams', 'owner', 'Make a team', {
    body: z.object({ name: name(), description: text(500).default('') }),
    ...created(Team),
  }),
  deleteTeam: route('DELETE', '^/organizations/{organization}/teams/{team}', 'owner', 'Delete a team'),
  putTeamMember: route(
    'PUT',
    '^/organizations/{organization}/teams/{team}/members/{name}',
    'owner',
    'Add a member to a team',
  ),
  deleteTeamMember: route(
    'DELETE',
    '^/organizations/{organization}/teams/{team}/members/{name}',
    'owner',
    'Take a member off a team',
  ),
};
