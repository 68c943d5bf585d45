import { z } from 'zod';
import { created, DatabaseName, name, one, Role, time } from './common.ts';
import { mailedToken } from './identity.ts';
import { MemberRole } from './organizations.ts';
import { route } from './route.ts';

const Invitation = z
  .object({
    id: z.int(),
    organization: z.string().nullable(),
    database: DatabaseName.nullable(),
    role: z.string(),
    inviter: z.string(),
    invitee: z.string().describe('A user name or an e-mail address'),
    created_at: time,
    expires_at: time,
  })
  .meta({ id: 'Invitation' });

const SentInvitation = Invitation.extend({
  url: z.string().nullable().describe('Accepts it, and is shown only once. Null if the user was let in at once'),
}).meta({ id: 'SentInvitation' });

const invitee = name().describe('A user name or an e-mail address');
const invitations = { returns: one(z.array(Invitation)) };
const ORGANIZATION = '^/organizations/{organization}/invitations';

export const invitationRoutes = {
  listOwnInvitations: route('GET', '^/invitations', 'user', 'The invitations that wait for your answer', {
    query: z.object({ token: mailedToken.optional() }),
    ...invitations,
  }),
  answerInvitation: route('POST', '^/invitations/{id}/answer', 'user', 'Accept or decline an invitation', {
    body: z.object({ accept: z.boolean(), token: mailedToken.optional() }),
  }),
  listDatabaseInvitations: route('GET', '~/invitations', 'admin', 'Unanswered invitations to a database', invitations),
  inviteToDatabase: route('POST', '~/invitations', 'admin', 'Invite someone to be a collaborator', {
    body: z.object({ invitee, role: Role }),
    ...created(SentInvitation),
  }),
  revokeDatabaseInvitation: route('DELETE', '~/invitations/{id}', 'admin', 'Withdraw an invitation to a database'),
  listOrganizationInvitations: route(
    'GET',
    ORGANIZATION,
    'owner',
    'Unanswered invitations to an organization',
    invitations,
  ),
  inviteToOrganization: route('POST', ORGANIZATION, 'owner', 'Invite someone to an organization', {
    body: z.object({ invitee, role: MemberRole.default('member') }),
    ...created(SentInvitation),
  }),
  revokeOrganizationInvitation: route(
    'DELETE',
    `${ORGANIZATION}/{id}`,
    'owner',
    'Withdraw an invitation to an organization',
  ),
};
