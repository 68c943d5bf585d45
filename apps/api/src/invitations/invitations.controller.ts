import {
  type Actor,
  answerInvitation,
  type DetailedInvitation,
  type InvitingPlace,
  invitationsAt,
  invitationsFor,
  invite,
  type Platform,
  RateLimit,
  revokeInvitation,
} from '@rowhouse/platform';
import { invitationRoutes } from '../contract/invitations.ts';
import type { Call, Data, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

type NewInvitation = Call<'inviteToDatabase' | 'inviteToOrganization'>['body'];

function present(invitation: DetailedInvitation): Data<'listOwnInvitations'> {
  const { organization, database, inviter, invitee, address } = invitation;
  return {
    ...invitation,
    organization: organization?.name ?? null,
    database: database && { owner: database.owner.name, name: database.name },
    inviter: inviter.name,
    invitee: invitee?.name ?? address ?? '',
  };
}

@Serves(invitationRoutes)
export class InvitationsController {
  /** Each one can send mail to any address. */
  private readonly sent = new RateLimit('invitations', 100, 3_600_000);

  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listOwnInvitations({ actor, query }: Call<'listOwnInvitations'>): Reply<'listOwnInvitations'> {
    return { data: (await invitationsFor(this.platform.prisma, actor, query.token)).map(present) };
  }

  answerInvitation({ actor, params, body }: Call<'answerInvitation'>): Reply<'answerInvitation'> {
    return answerInvitation(this.platform, actor, params.id, body);
  }

  async listDatabaseInvitations({ access }: Call<'listDatabaseInvitations'>): Reply<'listDatabaseInvitations'> {
    return { data: (await invitationsAt(this.platform.prisma, { databaseId: access.database.id })).map(present) };
  }

  inviteToDatabase({ actor, access, body }: Call<'inviteToDatabase'>): Reply<'inviteToDatabase'> {
    return this.invite(actor, { databaseId: access.database.id }, body);
  }

  revokeDatabaseInvitation({
    actor,
    access,
    params,
  }: Call<'revokeDatabaseInvitation'>): Reply<'revokeDatabaseInvitation'> {
    return revokeInvitation(this.platform.prisma, actor, { databaseId: access.database.id }, params.id);
  }

  async listOrganizationInvitations({
    organization,
  }: Call<'listOrganizationInvitations'>): Reply<'listOrganizationInvitations'> {
    return { data: (await invitationsAt(this.platform.prisma, { organizationId: organization.id })).map(present) };
  }

  inviteToOrganization({ actor, organization, body }: Call<'inviteToOrganization'>): Reply<'inviteToOrganization'> {
    return this.invite(actor, { organizationId: organization.id }, body);
  }

  revokeOrganizationInvitation({
    actor,
    organization,
    params,
  }: Call<'revokeOrganizationInvitation'>): Reply<'revokeOrganizationInvitation'> {
    return revokeInvitation(this.platform.prisma, actor, { organizationId: organization.id }, params.id);
  }

  private async invite(actor: Actor, place: InvitingPlace, body: NewInvitation): Reply<'inviteToDatabase'> {
    this.sent.take(String(actor.id));
    const invitation = await invite(this.platform, actor, place, body);
    return { data: { ...present(invitation), url: invitation.url } };
  }
}
