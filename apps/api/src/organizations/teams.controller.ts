import {
  type Account,
  type Actor,
  changed,
  checkName,
  type Platform,
  PlatformError,
  type Queries,
  recordEvent,
  teamNamed,
  unlessDuplicate,
  userNamed,
} from '@rowhouse/platform';
import { teamRoutes } from '../contract/organizations.ts';
import type { Call, Reply } from '../http/call.ts';
import { InjectPlatform } from '../http/platform.ts';
import { Serves } from '../http/serves.ts';

function record(
  tx: Queries,
  what: string,
  by: { actor: Actor; organization: Account },
  team: string,
  user?: string,
): Promise<void> {
  const details = { organization: by.organization.name, team, user };
  return recordEvent(tx, { kind: `team.${what}`, actorId: by.actor.id, details });
}

@Serves(teamRoutes)
export class TeamsController {
  constructor(@InjectPlatform() private readonly platform: Platform) {}

  async listTeams({ organization }: Call<'listTeams'>): Reply<'listTeams'> {
    const teams = await this.platform.prisma.team.findMany({
      where: { organizationId: organization.id },
      include: { members: { include: { user: true } } },
      orderBy: { name: 'asc' },
    });
    return { data: teams.map((team) => ({ ...team, members: team.members.map(({ user }) => user.name).sort() })) };
  }

  createTeam(call: Call<'createTeam'>): Reply<'createTeam'> {
    const { organization, body } = call;
    checkName('team', body.name);
    return this.platform.prisma.$transaction(async (tx) => {
      const taken = `${organization.name} already has a team ${body.name}.`;
      const team = await unlessDuplicate(tx.team.create({ data: { ...body, organizationId: organization.id } }), taken);
      await record(tx, 'created', call, team.name);
      return { data: { ...team, members: [] } };
    });
  }

  deleteTeam(call: Call<'deleteTeam'>): Reply<'deleteTeam'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const team = await teamNamed(tx, call.organization, call.params.team);
      await tx.team.deleteMany({ where: { id: team.id } });
      await record(tx, 'deleted', call, team.name);
    });
  }

  putTeamMember(call: Call<'putTeamMember'>): Reply<'putTeamMember'> {
    const { organization, params } = call;
    return this.platform.prisma.$transaction(async (tx) => {
      const team = await teamNamed(tx, organization, params.team);
      const user = await userNamed(tx, params.name);
      if (!(await tx.membership.findFirst({ where: { organizationId: organization.id, userId: user.id } }))) {
        throw new PlatformError('UNPROCESSABLE', `Add ${user.name} to ${organization.name} first.`);
      }
      const seat = { teamId: team.id, userId: user.id };
      await tx.teamMember.upsert({ where: { teamId_userId: seat }, create: seat, update: { fromGroup: false } });
      await record(tx, 'member_added', call, team.name, user.name);
    });
  }

  deleteTeamMember(call: Call<'deleteTeamMember'>): Reply<'deleteTeamMember'> {
    return this.platform.prisma.$transaction(async (tx) => {
      const team = await teamNamed(tx, call.organization, call.params.team);
      const user = await userNamed(tx, call.params.name);
      const removed = await tx.teamMember.deleteMany({ where: { teamId: team.id, userId: user.id } });
      changed(removed, `${user.name} is not on the team ${team.name}.`);
      await record(tx, 'member_removed', call, team.name, user.name);
    });
  }
}
